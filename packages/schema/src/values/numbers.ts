import type { LongMode } from '../model/schema.js';
import { AvroError } from '../support/error.js';

/** Converts a long to the JavaScript type that `mode` asks for. */
export function toLongMode(value: number | bigint, mode: LongMode): number | bigint {
  if (mode === 'bigint') return BigInt(value);
  const number = Number(value);
  // Adding zero turns -0 into 0, because Avro's integer types have no negative zero.
  if (Number.isSafeInteger(number)) return number + 0;
  if (mode === 'auto') return value;
  throw new AvroError(
    'INVALID_DATA',
    `the long ${value} is past 2^53; parse the schema with long: 'auto' or 'bigint'`,
  );
}

/** Rounds a value to the nearest 32-bit float. */
export function roundToFloat(value: number | bigint): number {
  if (typeof value === 'number') return Math.fround(value);
  const size = value < 0n ? -value : value;
  // Converting through a double would round twice. From 2^53 on, any set bits among the low 12 are
  // replaced with a single bit. A double then holds the value exactly, and its nearest float is
  // still the same.
  const folded = size >> 53n && size & 0xfffn ? (size & ~0xfffn) | 0x800n : size;
  return Math.fround(Number(value < 0n ? -folded : folded));
}
