import type { ArrayPlan } from '@avrokit/schema/internal';
import type { ByteReader } from './byte-reader.js';
import type { Read } from './read.js';
import { methodFor } from './scalars.js';

/**
 * An array made at its full size need not grow. Only small ones are, since each of 1,000 nested
 * arrays could claim as many items as there are bytes left.
 */
export const MAX_PRESIZED_ITEMS = 4096;

/** From this many numbers on, a DataView over the input repays the cost of making it. */
const MIN_BULK_ITEMS = 24;

/** Reads an array of doubles, with one bounds check for each block. */
export function readDoubles(reader: ByteReader, depth: number): number[] {
  reader.checkDepth(depth);
  let count = reader.readBlockCount();
  const items = new Array<number>(Math.min(count, reader.remaining >> 3));
  for (let length = 0; count > 0; count = reader.readBlockCount()) {
    const view = count < MIN_BULK_ITEMS ? undefined : viewOf(reader, count * 8);
    if (view) for (let i = 0; i < count; i++) items[length++] = view.getFloat64(i * 8, true);
    else for (let i = 0; i < count; i++) items[length++] = reader.readDouble();
  }
  return items;
}

/**
 * Reads an array of floats, with one bounds check for each block. One function for both floats and
 * doubles would test the size for every item.
 */
export function readFloats(reader: ByteReader, depth: number): number[] {
  reader.checkDepth(depth);
  let count = reader.readBlockCount();
  const items = new Array<number>(Math.min(count, reader.remaining >> 2));
  for (let length = 0; count > 0; count = reader.readBlockCount()) {
    const view = count < MIN_BULK_ITEMS ? undefined : viewOf(reader, count * 4);
    if (view) for (let i = 0; i < count; i++) items[length++] = view.getFloat32(i * 4, true);
    else for (let i = 0; i < count; i++) items[length++] = reader.readFloat();
  }
  return items;
}

function viewOf(reader: ByteReader, size: number): DataView {
  return new DataView(reader.bytes.buffer, reader.bytes.byteOffset + reader.skip(size), size);
}

/** A reader for a whole array at once, if its items allow one. */
export function bulkReaderFor({ items }: ArrayPlan): Read | undefined {
  const method = items.kind === 'scalar' ? methodFor(items) : undefined;
  return method === 'readDouble' ? readDoubles : method === 'readFloat' ? readFloats : undefined;
}
