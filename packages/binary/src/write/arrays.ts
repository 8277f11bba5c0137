import type { ArraySchema } from '@avrokit/schema';
import { isFloat } from '@avrokit/schema/internal/numbers';
import type { ByteWriter } from './byte-writer.js';
import { LARGE_FLOAT, putDouble, putFloat } from './put-number.js';
import { reject, type Write } from './write.js';

/**
 * Validates an array, then writes and returns its count. The caller writes the items, and then a
 * zero if there were any.
 */
export function beginArray(writer: ByteWriter, value: unknown, depth: number): number {
  if (!Array.isArray(value) || value.length >= 2 ** 31 || depth >= writer.maxDepth) reject();
  writer.writeInt(value.length);
  return value.length;
}

/** Returns a writer for a whole array of floats or doubles, or undefined for other item types. */
export function bulkWriterFor({ items }: ArraySchema): Write | undefined {
  if (items.logical) return undefined;
  return items.type === 'double' ? writeDoubles : items.type === 'float' ? writeFloats : undefined;
}

const writeDoubles: Write = (writer, value, depth) => {
  const count = beginArray(writer, value, depth);
  writer.reserve(8 * count + 1);
  const { view } = writer;
  let at = writer.position;
  for (let i = 0; i < count; i++) {
    const item = (value as unknown[])[i];
    at = typeof item === 'number' ? putDouble(view, at, item) : reject();
  }
  writer.position = at;
  if (count > 0) writer.writeInt(0);
};

const writeFloats: Write = (writer, value, depth) => {
  const count = beginArray(writer, value, depth);
  writer.reserve(4 * count + 1);
  const { view } = writer;
  let at = writer.position;
  for (let i = 0; i < count; i++) {
    const item = (value as unknown[])[i];
    if (typeof item === 'number' && Math.abs(item) < LARGE_FLOAT) view.setFloat32(at, item, true);
    else putFloat(view, at, isFloat(item) ? item : reject());
    at += 4;
  }
  writer.position = at;
  if (count > 0) writer.writeInt(0);
};
