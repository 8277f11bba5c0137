import { stringifyNumber } from '@avrokit/schema/internal/json';
import { POWERS_OF_TEN } from '@avrokit/schema/internal/numbers';

const NEEDS_ESCAPING = /[^ !#-[\]-\ud7ff\ue000-\uffff]/;
const LONE_SURROGATE = /\p{Surrogate}/gu;

/** Most strings need no escaping, and checking for that is faster than `JSON.stringify`. */
export function printString(text: string): string {
  if (!NEEDS_ESCAPING.test(text)) return `"${text}"`;
  return JSON.stringify(text.replace(LONE_SURROGATE, '\ufffd'));
}

/** `String.fromCharCode` takes the codes as arguments, and the number of arguments is limited. */
const BYTES_PER_CALL = 8192;

/** Prints one character, from U+0000 to U+00FF, for each byte. */
export function printBytes(bytes: Uint8Array): string {
  let text = '';
  for (let i = 0; i < bytes.length; i += BYTES_PER_CALL) {
    const codes = bytes.length > BYTES_PER_CALL ? bytes.subarray(i, i + BYTES_PER_CALL) : bytes;
    text += Reflect.apply(String.fromCharCode, null, codes) as string;
  }
  return JSON.stringify(text);
}

/** Prints the shortest text that reads back as the same 32-bit float. */
export function printFloat(value: number): string {
  return stringifyNumber(shortestDecimalOf(Math.fround(value)));
}

const MAX_FLOAT_DIGITS = 9;

/** Returns the double with the fewest digits that rounds to the given float. */
export function shortestDecimalOf(float: number): number {
  const size = Math.abs(float);
  if (size === 0 || !Number.isFinite(size)) return float;
  const leading = Math.floor(Math.log10(size));
  // At most one decimal of 6 digits rounds to a given normal float. Any shorter decimal that rounds
  // to it is that same number, so the search can start at 6 digits.
  for (let digits = size < 2 ** -126 ? 1 : 6; digits <= MAX_FLOAT_DIGITS; digits++) {
    const exponent = leading - digits + 1;
    const nearest = Math.round(scale(size, -exponent));
    let decimal = scale(nearest, exponent);
    // The range of numbers that round to a power of two extends further above it than below.
    if (Math.fround(decimal) < size) decimal = scale(nearest + 1, exponent);
    if (Math.fround(decimal) === size) return float < 0 ? -decimal : decimal;
  }
  return float;
}

function scale(number: number, exponent: number): number {
  const power = POWERS_OF_TEN[Math.abs(exponent)];
  if (!power) return scaleByText(number, exponent);
  return exponent < 0 ? number / power : number * power;
}

function scaleByText(number: number, exponent: number): number {
  const [digits, own] = number.toExponential().split('e');
  return Number(`${digits}e${Number(own) + exponent}`);
}
