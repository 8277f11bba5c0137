import type { Conversion, LogicalType } from '../model/logical-type.js';
import { fromHex, toHex } from '../support/bytes.js';
import { isInt } from '../support/number-ranges.js';
import {
  formatCommonDecimal,
  parseCommonDecimal,
  twosComplementSize,
  writeTwosComplement,
} from './common-decimals.js';
import { type DecimalShape, decimalShapeOf } from './decimal-shape.js';
import { type InPlace, withInPlace } from './in-place.js';
import { matchText, refuse } from './refuse.js';

/**
 * A few bytes of input can specify a scale of two billion. Above this scale, the text uses an
 * exponent instead of leading zeros.
 */
const MAX_SCALE_WITHOUT_EXPONENT = 1000;
/**
 * Converting between binary and decimal takes more than linear time, so the number of digits is
 * limited.
 */
const MAX_DIGITS = 200_000;

/**
 * Databases allow at most 38 digits, which fit in two 64-bit words. Converting through those words
 * is much faster than converting through hexadecimal text.
 */
const WIDE_BYTES = 16;
const wideBytes = /* @__PURE__ */ new Uint8Array(WIDE_BYTES);
const wideView = /* @__PURE__ */ new DataView(wideBytes.buffer);

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,10}))?$/;

export const decimal = {
  name: 'decimal',
  baseTypes: ['bytes', 'fixed'],
  kind: 'string',
  bind(schema): Conversion<string> | undefined {
    const shape = decimalShapeOf(schema);
    if (!shape) return undefined;
    const size = schema.type === 'fixed' ? schema.size : undefined;
    const expected = `a decimal(${shape.precision},${shape.scale})`;
    const conversion = {
      // Some writers store more digits than the precision allows. We accept that, because the value
      // is unambiguous and Java reads it too.
      fromBase: (bytes: Uint8Array): string =>
        formatCommonDecimal(bytes, 0, bytes.length, shape.scale) ??
        format(fromTwosComplement(bytes).toString(), shape.scale),
      toBase(value: string): Uint8Array {
        const common = typeof value === 'string' ? parseCommonDecimal(value, shape) : undefined;
        if (common !== undefined) {
          const bytes = new Uint8Array(size ?? twosComplementSize(common));
          writeTwosComplement(common, bytes, 0, bytes.length);
          return bytes;
        }
        const { sign, digits, scale } = parse(value);
        const length = digits ? Math.max(digits.length + shape.scale - scale, 0) : 0;
        const isTooLong = length > Math.min(shape.precision, MAX_DIGITS);
        if (isTooLong || /[1-9]/.test(digits.slice(length))) refuse(expected, value);
        const unscaled = BigInt(`${sign}0${digits.slice(0, length).padEnd(length, '0')}`);
        return toTwosComplement(unscaled, size);
      },
    };
    return (size ?? 0) > WIDE_BYTES
      ? conversion
      : withInPlace(conversion, createInPlace(shape, size));
  },
} as const satisfies LogicalType<string>;

function createInPlace(shape: DecimalShape, size: number | undefined): InPlace {
  return {
    size,
    maxBytes: WIDE_BYTES,
    put(value, bytes, at) {
      const common = typeof value === 'string' ? parseCommonDecimal(value, shape) : undefined;
      if (common === undefined) return -1;
      const length = size ?? twosComplementSize(common);
      writeTwosComplement(common, bytes, at, length);
      return length;
    },
    get: (bytes, at, length) => formatCommonDecimal(bytes, at, length, shape.scale),
  };
}

/**
 * A big-decimal is encoded as an Avro `bytes` with the unscaled value, followed by an Avro `int`
 * with the scale.
 */
export const bigDecimal = {
  name: 'big-decimal',
  baseTypes: ['bytes'],
  kind: 'string',
  bind: (): Conversion<string> => ({
    fromBase(bytes: Uint8Array): string {
      const [length, start] = readVarint(bytes, 0);
      const [scale, end] = readVarint(bytes, start + length);
      if (length < 0 || end !== bytes.length) refuse('a big-decimal', bytes);
      return format(fromTwosComplement(bytes.subarray(start, start + length)).toString(), scale);
    },
    toBase(value: string): Uint8Array {
      const { sign, digits, scale } = parse(value);
      if (!isInt(scale) || digits.length > MAX_DIGITS) refuse('a big-decimal', value);
      const unscaled = toTwosComplement(BigInt(`${sign}0${digits}`));
      return Uint8Array.from([...varint(unscaled.length), ...unscaled, ...varint(scale)]);
    },
  }),
} as const satisfies LogicalType<string>;

/** Splits the text of a decimal. Leading zeros are removed, so `digits` is empty for zero. */
function parse(value: unknown): { sign: string; digits: string; scale: number } {
  const parts = matchText(DECIMAL, 'a decimal in a string, such as "9.99"', value);
  const [, sign = '', whole = '', fraction = '', exponent = 0] = parts;
  return {
    sign,
    digits: (whole + fraction).replace(/^0+/, ''),
    scale: fraction.length - +exponent,
  };
}

function format(unscaled: string, scale: number): string {
  if (scale === 0) return unscaled;
  if (scale < 0 || scale > MAX_SCALE_WITHOUT_EXPONENT)
    return `${unscaled}E${scale < 0 ? '+' : ''}${-scale}`;
  const sign = unscaled.startsWith('-') ? '-' : '';
  const digits = unscaled.slice(sign.length).padStart(scale + 1, '0');
  return `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function fromTwosComplement(bytes: Uint8Array): bigint {
  if (bytes.length > MAX_DIGITS / 2) refuse(`at most ${MAX_DIGITS} digits`, bytes);
  if (bytes.length > WIDE_BYTES)
    return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${toHex(bytes)}`));
  wideBytes.fill(bytes[0]! >= 0x80 ? 0xff : 0).set(bytes, WIDE_BYTES - bytes.length);
  return (wideView.getBigInt64(0) << 64n) | wideView.getBigUint64(8);
}

/**
 * Encodes a value big-endian in `size` bytes. Without a size, it uses the fewest bytes that hold
 * the value and its sign.
 */
function toTwosComplement(value: bigint, size?: number): Uint8Array {
  if (BigInt.asIntN(8 * WIDE_BYTES, value) === value && (size ?? 0) <= WIDE_BYTES) {
    wideView.setBigInt64(0, value >> 64n);
    wideView.setBigInt64(8, value);
    return wideBytes.slice(size === undefined ? countSignPadding() : WIDE_BYTES - size);
  }
  size ??= ((value < 0n ? ~value : value).toString(2).length >> 3) + 1;
  const hex = BigInt.asUintN(8 * size, value).toString(16);
  return fromHex(hex.padStart(2 * size, '0'));
}

/** Counts the leading bytes of `wideBytes` that only repeat the sign of the next byte. */
function countSignPadding(): number {
  let count = 0;
  while (count < WIDE_BYTES - 1 && wideView.getInt8(count) === wideView.getInt8(count + 1) >> 7)
    count++;
  return count;
}

function varint(value: number): number[] {
  const bytes: number[] = [];
  let rest = ((value << 1) ^ (value >> 31)) >>> 0;
  for (; rest > 0x7f; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  return [...bytes, rest];
}

function readVarint(bytes: Uint8Array, offset: number): [value: number, end: number] {
  for (let zigzag = 0, shift = 0; shift < 32; shift += 7) {
    const byte = bytes[offset++] ?? 0x80;
    zigzag |= (byte & 0x7f) << shift;
    if (byte < 0x80) return [(zigzag >>> 1) ^ -(zigzag & 1), offset];
  }
  return refuse('a big-decimal', bytes);
}
