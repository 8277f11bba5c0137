import type { ArrayPlan } from '@avrokit/schema/internal/resolution';
import type { ByteReader } from './byte-reader.js';
import type { Read } from './read.js';
import { methodFor } from './scalars.js';

/**
 * An array that is allocated at its full size does not have to grow. Only small arrays are
 * preallocated, because each of 1,000 nested arrays could claim as many items as there are bytes
 * left.
 */
export const MAX_PRESIZED_ITEMS = 4096;

/** A dedicated loop stores the numbers in the array without boxing them. */
function readDoubles(reader: ByteReader, depth: number): number[] {
  reader.checkDepth(depth);
  let count = reader.readBlockCount();
  const items = new Array<number>(Math.min(count, reader.remaining >> 3));
  for (let length = 0; count > 0; count = reader.readBlockCount()) {
    for (; count > 0; count--) items[length++] = reader.readDouble();
  }
  return items;
}

/**
 * This is separate from `readDoubles`, because a shared loop would test the size for every item.
 */
function readFloats(reader: ByteReader, depth: number): number[] {
  reader.checkDepth(depth);
  let count = reader.readBlockCount();
  const items = new Array<number>(Math.min(count, reader.remaining >> 2));
  for (let length = 0; count > 0; count = reader.readBlockCount()) {
    for (; count > 0; count--) items[length++] = reader.readFloat();
  }
  return items;
}

/** Returns a reader for a whole array of floats or doubles, or undefined for other item types. */
export function bulkReaderFor({ items }: ArrayPlan): Read | undefined {
  const method = items.kind === 'scalar' ? methodFor(items) : undefined;
  return method === 'readDouble' ? readDoubles : method === 'readFloat' ? readFloats : undefined;
}
