import type { ArrayPlan } from '@avrokit/schema/internal/resolution';
import type { ByteReader } from './byte-reader.js';
import type { Read } from './read.js';
import { methodFor } from './scalars.js';

/**
 * An array made at its full size need not grow. Only small ones are, since each of 1,000 nested
 * arrays could claim as many items as there are bytes left.
 */
export const MAX_PRESIZED_ITEMS = 4096;

/** With a loop of its own, no number is boxed on its way into the array. */
function readDoubles(reader: ByteReader, depth: number): number[] {
  reader.checkDepth(depth);
  let count = reader.readBlockCount();
  const items = new Array<number>(Math.min(count, reader.remaining >> 3));
  for (let length = 0; count > 0; count = reader.readBlockCount()) {
    for (; count > 0; count--) items[length++] = reader.readDouble();
  }
  return items;
}

/** One function for both floats and doubles would test the size for every item. */
function readFloats(reader: ByteReader, depth: number): number[] {
  reader.checkDepth(depth);
  let count = reader.readBlockCount();
  const items = new Array<number>(Math.min(count, reader.remaining >> 2));
  for (let length = 0; count > 0; count = reader.readBlockCount()) {
    for (; count > 0; count--) items[length++] = reader.readFloat();
  }
  return items;
}

/** A reader for a whole array at once, if its items allow one. */
export function bulkReaderFor({ items }: ArrayPlan): Read | undefined {
  const method = items.kind === 'scalar' ? methodFor(items) : undefined;
  return method === 'readDouble' ? readDoubles : method === 'readFloat' ? readFloats : undefined;
}
