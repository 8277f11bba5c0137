import { nodeModule } from './node-module.js';

/**
 * Allocating an ArrayBuffer costs as much as encoding dozens of small records, so small results are
 * cut from a shared one, as Node's Buffers are. No part of a slab is ever handed out twice.
 */
export const SLAB_BYTES = 64 * 1024;

/** V8 keeps typed arrays up to this size on its own heap, where they are cheap. */
const MAX_HEAP_BYTES = 64;
/** A larger copy would waste too much of a slab's end. */
const MAX_POOLED_BYTES = SLAB_BYTES / 8;

export function allocateSlab(size = SLAB_BYTES): Uint8Array<ArrayBuffer> {
  const slab = new Uint8Array(size);
  if (size === SLAB_BYTES) forbidTransfer(slab.buffer);
  return slab;
}

/** Transferring one result's buffer to a worker would empty its neighbours. Node can forbid that. */
function forbidTransfer(buffer: ArrayBuffer): void {
  try {
    nodeModule<{ markAsUntransferable(buffer: unknown): void }>(
      'worker_threads',
    )?.markAsUntransferable?.(buffer);
  } catch {
    // Runtimes that imitate Node have the function, but throw from it.
  }
}

let pool: Uint8Array = new Uint8Array(0);
let poolUsed = 0;

/** A copy of a range of bytes, always as a plain Uint8Array. */
export function copyBytes(source: Uint8Array, start: number, length: number): Uint8Array {
  if (length <= MAX_HEAP_BYTES) {
    const copy = new Uint8Array(length);
    for (let i = 0; i < length; i++) copy[i] = source[start + i]!;
    return copy;
  }
  const range = new Uint8Array(source.buffer, source.byteOffset + start, length);
  if (length > MAX_POOLED_BYTES) return range.slice();
  if (poolUsed + length > pool.length) {
    pool = allocateSlab();
    poolUsed = 0;
  }
  const copy = new Uint8Array(pool.buffer, poolUsed, length);
  // Aligned, so that the copy can be viewed as any other typed array.
  poolUsed += (length + 7) & ~7;
  copy.set(range);
  return copy;
}
