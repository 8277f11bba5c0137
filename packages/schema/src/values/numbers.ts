import type { LongMode } from '../model/schema.js';
import { AvroError } from '../support/error.js';

/** Gives a long the JavaScript type that `mode` asks for. */
export function toLongMode(value: number | bigint, mode: LongMode): number | bigint {
  if (mode === 'bigint') return BigInt(value);
  const number = Number(value);
  // Adding zero turns -0, which no integer type has, into 0.
  if (Number.isSafeInteger(number)) return number + 0;
  if (mode === 'auto') return value;
  throw new AvroError(
    'INVALID_DATA',
    `the long ${value} is past 2^53; parse the schema with long: 'auto' or 'bigint'`,
  );
}

/** The nearest 32-bit float. */
export function roundToFloat(value: number | bigint): number {
  if (typeof value === 'number') return Math.fround(value);
  const size = value < 0n ? -value : value;
  // Going through a double would round twice. Folding the low bits into one makes the double exact.
  const folded = size >> 53n && size & 0xfffn ? (size & ~0xfffn) | 0x800n : size;
  return Math.fround(Number(value < 0n ? -folded : folded));
}
