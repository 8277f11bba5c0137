import { nodeModule } from './node-module.js';

/**
 * Allocating an ArrayBuffer costs as much as encoding dozens of small records. Encoded results are
 * therefore views of a shared buffer, called a slab, as Node's Buffers are. No part of a slab is
 * ever used for two results.
 */
export const SLAB_BYTES = 64 * 1024;

interface WorkerThreads {
  markAsUntransferable(buffer: unknown): void;
}

export function allocateSlab(size = SLAB_BYTES): Uint8Array<ArrayBuffer> {
  const slab = new Uint8Array(size);
  try {
    // Transferring one result's buffer to a worker would detach all results in the slab. In Node,
    // the slab can be marked so that it is never transferred.
    if (size === SLAB_BYTES)
      nodeModule<WorkerThreads>('worker_threads')?.markAsUntransferable?.(slab.buffer);
  } catch {
    // Runtimes that imitate Node have the function, but throw from it.
  }
  return slab;
}
