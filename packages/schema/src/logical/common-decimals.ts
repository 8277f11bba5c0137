/**
 * The fast path for common decimals: plain digits whose value a double holds exactly. These need
 * neither a regular expression nor a bigint. For any other input, the parser and the formatter
 * return undefined, and decimal.ts falls back to the general path.
 */
import { POWERS_OF_TEN } from '../support/powers-of-ten.js';
import { MAX_SHORT_LENGTH, shortText } from '../support/short-text.js';
import type { DecimalShape } from './decimal-shape.js';

const MAX_EXACT_DIGITS = 15;
const MAX_EXACT_BYTES = 6;

const ZERO = 0x30;
const MINUS = 0x2d;
const POINT = 0x2e;

/**
 * V8 has several internal kinds of string, and a call to `text.charCodeAt` becomes slow after it
 * has seen five of them. Calling the method through this constant avoids that.
 */
// eslint-disable-next-line @typescript-eslint/unbound-method
const { charCodeAt } = String.prototype;

/** Returns the unscaled value of a text such as `-12.5`, if it fits the precision and scale. */
export function parseCommonDecimal(
  text: string,
  { precision, scale }: DecimalShape,
): number | undefined {
  const start = charCodeAt.call(text, 0) === MINUS ? 1 : 0;
  const { length } = text;
  if (length === start || length > MAX_EXACT_DIGITS + 2 || scale > MAX_EXACT_DIGITS)
    return undefined;
  let digits = 0;
  let places = 0;
  for (let at = start; at < length; at++) {
    const code = charCodeAt.call(text, at);
    if ((code - ZERO) >>> 0 <= 9) digits = 10 * digits + (code - ZERO);
    else if (code === POINT && places === 0 && at < length - 1) places = length - 1 - at;
    else return undefined;
  }
  if (places > scale) return undefined;
  const unscaled = digits * POWERS_OF_TEN[scale - places]!;
  if (unscaled >= POWERS_OF_TEN[Math.min(precision, MAX_EXACT_DIGITS)]!) return undefined;
  return start === 1 ? 0 - unscaled : unscaled;
}

/** Returns the number of bytes that a value needs in two's complement. */
export function twosComplementSize(value: number): number {
  const high = Math.floor(value / 2 ** 32) | 0;
  const sign = high >> 31;
  const bits = high === sign ? 32 - Math.clz32(value ^ sign) : 64 - Math.clz32(high ^ sign);
  return (bits >> 3) + 1;
}

/** Writes `size` bytes of two's complement, big-endian. */
export function writeTwosComplement(
  value: number,
  bytes: Uint8Array,
  start: number,
  size: number,
): void {
  let high = Math.floor(value / 2 ** 32) | 0;
  let low = value | 0;
  for (let at = start + size - 1; at >= start; at--) {
    bytes[at] = low;
    low = (low >>> 8) | (high << 24);
    high >>= 8;
  }
}

export function formatCommonDecimal(
  bytes: Uint8Array,
  at: number,
  length: number,
  scale: number,
): string | undefined {
  if (length === 0 || scale > MAX_EXACT_DIGITS) return undefined;
  const end = at + length;
  const sign = (bytes[at]! << 24) >> 31;
  // A `fixed` is padded at the start with bytes that repeat the sign.
  for (; at < end - MAX_EXACT_BYTES; at++) if (bytes[at] !== (sign & 0xff)) return undefined;
  let value = sign;
  for (; at < end; at++) value = 256 * value + bytes[at]!;
  return formatDigits(Math.abs(value), scale, sign !== 0);
}

/**
 * The digits are written backwards from this index, which leaves space for 16 digits, a point and a
 * sign. The array is longer because `shortText` reads past the end of the text.
 */
const END = 18;
const codes = /* @__PURE__ */ new Uint16Array(END + MAX_SHORT_LENGTH);

/**
 * Builds the text from character codes. Concatenating strings would allocate five of them, and take
 * three times as long.
 */
function formatDigits(magnitude: number, scale: number, isNegative: boolean): string | undefined {
  // Split the number in two, so that 32-bit integer arithmetic can produce the digits.
  const upper = Math.floor(magnitude / 1e8) | 0;
  let part = (magnitude - upper * 1e8) | 0;
  let at = END;
  for (let place = 0; place <= scale || part > 0 || (place <= 8 && upper > 0); place++) {
    if (place === 8) part = upper;
    if (place === scale && scale > 0) codes[--at] = POINT;
    const rest = (part / 10) | 0;
    codes[--at] = ZERO + part - 10 * rest;
    part = rest;
  }
  if (isNegative) codes[--at] = MINUS;
  return END - at <= MAX_SHORT_LENGTH ? shortText(codes, at, END - at) : undefined;
}
