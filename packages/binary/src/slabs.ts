import { nodeModule } from './node-module.js';

/**
 * Allocating an ArrayBuffer costs as much as encoding dozens of small records. Encoded results are
 * therefore views of a shared buffer, called a slab, as Node's Buffers are. No part of a slab is
 * ever used for two results.
 */
export const SLAB_BYTES = 64 * 1024;

export function allocateSlab(size = SLAB_BYTES): Uint8Array<ArrayBuffer> {
  const slab = new Uint8Array(size);
  if (size === SLAB_BYTES) forbidTransfer(slab.buffer);
  return slab;
}

/**
 * Transferring one result's buffer to a worker would detach all results in the slab. In Node, the
 * slab can be marked so that it is never transferred.
 */
function forbidTransfer(buffer: ArrayBuffer): void {
  try {
    nodeModule<{ markAsUntransferable(buffer: unknown): void }>(
      'worker_threads',
    )?.markAsUntransferable?.(buffer);
  } catch {
    // Runtimes that imitate Node have the function, but throw from it.
  }
}
