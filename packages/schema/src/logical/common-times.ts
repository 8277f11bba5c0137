/**
 * The fast path for common dates and times: the years 1000 to 9999, with digits at fixed positions.
 * It takes a twentieth of the time of regular expressions, slices and bigints. For any other input,
 * a parser returns NaN and a formatter returns undefined. The caller then falls back to
 * calendar.ts.
 */
import { POWERS_OF_TEN } from '../support/powers-of-ten.js';

export const SECONDS_PER_DAY = 86_400;

/** Days are counted from 1 March of the year 0, so that a leap day is the last day of a year. */
const DAYS_BEFORE_1970 = 719_468;
const FIRST_DAY = -354_285;
const LAST_DAY = 2_932_896;

const ZERO = 0x30;
const DASH = 0x2d;
const POINT = 0x2e;
const COLON = 0x3a;
const LETTER_T = 0x54;
const LETTER_Z = 0x5a;

const DATE_LENGTH = 10;
const CLOCK_LENGTH = 8;
const DAYS_IN_MONTH = [0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/**
 * V8 has several internal kinds of string, and a call to `text.charCodeAt` becomes slow after it
 * has seen five of them. Calling the method through this constant avoids that.
 */
// eslint-disable-next-line @typescript-eslint/unbound-method
const { charCodeAt } = String.prototype;

/**
 * Parses two digits. If either is not a digit, the result is too large for any part of a date or a
 * time.
 */
function parseTwoDigits(text: string, at: number): number {
  const tens = (charCodeAt.call(text, at) - ZERO) >>> 0;
  const ones = (charCodeAt.call(text, at + 1) - ZERO) >>> 0;
  return tens <= 9 && ones <= 9 ? 10 * tens + ones : 10_000;
}

/** Parses the `YYYY-MM-DD` at the start of a text, and returns days since 1970. */
export function parseCommonDate(text: string): number {
  if (
    text.length < DATE_LENGTH ||
    charCodeAt.call(text, 4) !== DASH ||
    charCodeAt.call(text, 7) !== DASH
  )
    return NaN;
  const year = 100 * parseTwoDigits(text, 0) + parseTwoDigits(text, 2);
  const month = parseTwoDigits(text, 5);
  const day = parseTwoDigits(text, 8);
  if (year < 1000 || year > 9999 || month > 12 || day < 1 || day > DAYS_IN_MONTH[month]!)
    return NaN;
  if (month === 2 && day === 29 && (year % 4 !== 0 || (year % 100 === 0 && year % 400 !== 0)))
    return NaN;
  const years = month > 2 ? year : year - 1;
  const months = month > 2 ? month - 3 : month + 9;
  const leapDays = (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0);
  return 365 * years + leapDays + (((153 * months + 2) / 5) | 0) + day - 1 - DAYS_BEFORE_1970;
}

/**
 * Parses `HH:MM:SS` with up to `digits` decimal places, and returns the units since midnight. There
 * are `10 ** digits` units in a second.
 */
export function parseCommonTime(text: string, start: number, end: number, digits: number): number {
  const places = end - start - CLOCK_LENGTH - 1;
  if (places < -1 || places === 0 || places > digits) return NaN;
  if (charCodeAt.call(text, start + 2) !== COLON || charCodeAt.call(text, start + 5) !== COLON)
    return NaN;
  if (places > 0 && charCodeAt.call(text, start + CLOCK_LENGTH) !== POINT) return NaN;
  const hours = parseTwoDigits(text, start);
  const minutes = parseTwoDigits(text, start + 3);
  const seconds = parseTwoDigits(text, start + 6);
  if (hours > 23 || minutes > 59 || seconds > 59) return NaN;
  let fraction = 0;
  for (let at = end - places; at < end; at++) {
    const digit = charCodeAt.call(text, at) - ZERO;
    if (digit >>> 0 > 9) return NaN;
    fraction = 10 * fraction + digit;
  }
  return (
    (3600 * hours + 60 * minutes + seconds) * POWERS_OF_TEN[digits]! +
    fraction * POWERS_OF_TEN[digits - Math.max(places, 0)]!
  );
}

/** Parses the time of day in a timestamp that ends in `Z` or has no zone. */
export function parseCommonClock(text: string, digits: number, hasZone: boolean): number {
  const end = hasZone ? text.length - 1 : text.length;
  if (end <= DATE_LENGTH || charCodeAt.call(text, DATE_LENGTH) !== LETTER_T) return NaN;
  if (hasZone && charCodeAt.call(text, end) !== LETTER_Z) return NaN;
  return parseCommonTime(text, DATE_LENGTH + 1, end, digits);
}

/** Converts days since 1970 to a number whose decimal digits are YYYYMMDD. */
function toYearMonthDay(days: number): number {
  const shifted = (days | 0) + DAYS_BEFORE_1970;
  const centuries = ((4 * shifted + 3) / 146_097) | 0;
  const dayOfCentury = shifted - ((146_097 * centuries) >> 2);
  const years = ((4 * dayOfCentury + 3) / 1461) | 0;
  const dayOfYear = dayOfCentury - ((1461 * years) >> 2);
  const months = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * months + 2) / 5) | 0) + 1;
  // Years start in March here, so January and February belong to the next calendar year.
  return 10_000 * (100 * centuries + years) + 100 * (months < 10 ? months + 3 : months + 91) + day;
}

/**
 * Builds a table with the character code of one digit of each number below 1,000. `unit` selects
 * the digit. A lookup is cheaper than two divisions.
 */
function digitTable(unit: number): Uint8Array {
  const table = new Uint8Array(1000);
  for (let digit = 0; digit < 10; digit++)
    table.fill(ZERO + digit, digit * unit, (digit + 1) * unit);
  // The pattern repeats, so it is copied. A loop over all the numbers would add a millisecond to
  // the start-up time.
  for (let filled = 10 * unit; filled < table.length; filled *= 2)
    table.copyWithin(filled, 0, filled);
  return table;
}

const HUNDREDS = /* @__PURE__ */ digitTable(100);
const TENS = /* @__PURE__ */ digitTable(10);
const ONES = /* @__PURE__ */ digitTable(1);

/** A single call with all the characters allocates one flat string and nothing else. */
const fromCodes = String.fromCharCode as (...codes: (number | undefined)[]) => string;

// prettier-ignore
export function formatCommonDate(days: number): string | undefined {
  if (!(days >= FIRST_DAY && days <= LAST_DAY)) return undefined;
  const date = toYearMonthDay(days);
  const century = (date / 1e6) | 0, year = ((date / 1e4) | 0) % 100, month = ((date / 100) | 0) % 100, day = date % 100;
  return fromCodes(TENS[century], ONES[century], TENS[year], ONES[year], DASH, TENS[month], ONES[month], DASH, TENS[day], ONES[day]);
}

/** `second` counts from midnight. `fraction` has `digits` decimal places: 3, 6 or 9. */
// prettier-ignore
export function formatCommonTimestamp(days: number, second: number, fraction: number, digits: number, hasZone: boolean): string | undefined {
  if (!(days >= FIRST_DAY && days <= LAST_DAY)) return undefined;
  const date = toYearMonthDay(days);
  const century = (date / 1e6) | 0, year = ((date / 1e4) | 0) % 100, month = ((date / 100) | 0) % 100, day = date % 100;
  const hours = (second / 3600) | 0, minutes = ((second / 60) | 0) % 60, seconds = second % 60;
  const nanos = (fraction * POWERS_OF_TEN[9 - digits]!) | 0;
  const milli = (nanos / 1e6) | 0, micro = ((nanos / 1000) | 0) % 1000, nano = nanos % 1000;
  const whole = fromCodes(
    TENS[century], ONES[century], TENS[year], ONES[year], DASH, TENS[month], ONES[month], DASH, TENS[day], ONES[day], LETTER_T,
    TENS[hours], ONES[hours], COLON, TENS[minutes], ONES[minutes], COLON, TENS[seconds], ONES[seconds], POINT,
    HUNDREDS[milli], TENS[milli], ONES[milli],
    digits > 3 ? HUNDREDS[micro] : LETTER_Z, TENS[micro], ONES[micro],
    digits > 6 ? HUNDREDS[nano] : LETTER_Z, TENS[nano], ONES[nano], LETTER_Z,
  );
  return whole.substring(0, DATE_LENGTH + CLOCK_LENGTH + 2 + digits + (hasZone ? 1 : 0));
}
