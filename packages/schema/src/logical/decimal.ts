import type { Conversion, LogicalType } from '../model/logical-type.js';
import { fromHex, toHex } from '../support/bytes.js';
import { isInt } from '../support/number-ranges.js';
import { decimalShapeOf } from './decimal-shape.js';
import { matchText, refuse } from './refuse.js';

/** A few bytes can claim a scale of two billion. Past this one, the text has an exponent instead. */
const MAX_WRITTEN_OUT_SCALE = 1000;
/** Converting between binary and decimal takes more than linear time, so the digits are bounded. */
const MAX_DIGITS = 200_000;

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,10}))?$/;

export const decimal = {
  name: 'decimal',
  baseTypes: ['bytes', 'fixed'],
  kind: 'string',
  bind(schema): Conversion<string> | undefined {
    const shape = decimalShapeOf(schema);
    if (!shape) return undefined;
    const expected = `a decimal(${shape.precision},${shape.scale})`;
    return {
      // Some writers store more digits than the precision. The amount is clear, and Java reads it.
      fromBase: (bytes: Uint8Array): string =>
        format(fromTwosComplement(bytes).toString(), shape.scale),
      toBase(value: string): Uint8Array {
        const { sign, digits, scale } = parse(value);
        const length = digits ? Math.max(digits.length + shape.scale - scale, 0) : 0;
        const isTooLong = length > Math.min(shape.precision, MAX_DIGITS);
        if (isTooLong || /[1-9]/.test(digits.slice(length))) refuse(expected, value);
        const unscaled = BigInt(`${sign}0${digits.slice(0, length).padEnd(length, '0')}`);
        return toTwosComplement(unscaled, schema.type === 'fixed' ? schema.size : undefined);
      },
    };
  },
} as const satisfies LogicalType<string>;

/** Its bytes hold an Avro `bytes` with the unscaled value, then an Avro `int` with the scale. */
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

/** The digits have no leading zeros, so those of zero are empty. */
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
  if (scale < 0 || scale > MAX_WRITTEN_OUT_SCALE)
    return `${unscaled}E${scale < 0 ? '+' : ''}${-scale}`;
  const sign = unscaled.startsWith('-') ? '-' : '';
  const digits = unscaled.slice(sign.length).padStart(scale + 1, '0');
  return `${sign}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

function fromTwosComplement(bytes: Uint8Array): bigint {
  if (bytes.length > MAX_DIGITS / 2) refuse(`at most ${MAX_DIGITS} digits`, bytes);
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${toHex(bytes)}`));
}

/** Big-endian, in `size` bytes or else in as few as hold the value and its sign. */
function toTwosComplement(value: bigint, size?: number): Uint8Array {
  size ??= ((value < 0n ? ~value : value).toString(2).length >> 3) + 1;
  const hex = BigInt.asUintN(8 * size, value).toString(16);
  return fromHex(hex.padStart(2 * size, '0'));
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
