import { kindOfValue } from '../model/kinds.js';
import type { Conversion } from '../model/logical-type.js';
import { isInt, isLong } from '../support/number-ranges.js';
import { POWERS_OF_TEN } from '../support/powers-of-ten.js';
import {
  DATE_PATTERN,
  formatDate,
  formatTime,
  parseDate,
  parseTime,
  TIME_PATTERN,
} from './calendar.js';
import {
  formatCommonDate,
  formatCommonTimestamp,
  parseCommonClock,
  parseCommonDate,
  parseCommonTime,
  SECONDS_PER_DAY,
} from './common-times.js';
import { matchText, refuse } from './refuse.js';

/**
 * Counts of time units up to this size are calculated with numbers, not bigints. It is below 2^53 by
 * more than a day of nanoseconds, so adding the time of day cannot round the result.
 */
const MAX_EXACT_UNITS = 8.9e15;

/**
 * Formats a count of units since 1970, or returns undefined if the fast path cannot. It subtracts
 * to get remainders, because `%` on doubles is slow.
 */
function formatUnits(units: number, digits: number, hasZone: boolean): string | undefined {
  const perSecond = POWERS_OF_TEN[digits]!;

  const seconds = Math.floor(units / perSecond);
  const fraction = units - seconds * perSecond;
  // The quotient may have been rounded up to the next second.
  if (fraction < 0 || Math.abs(units) > MAX_EXACT_UNITS) return undefined;
  const days = Math.floor(seconds / SECONDS_PER_DAY);
  return formatCommonTimestamp(
    days,
    (seconds - days * SECONDS_PER_DAY) | 0,
    fraction,
    digits,
    hasZone,
  );
}

/** Converts dates to and from `YYYY-MM-DD`. */
export function dateConversion(): Conversion<string> {
  const pattern = new RegExp(`^${DATE_PATTERN}$`);
  const expected = 'a date such as "2024-02-29"';
  return {
    fromBase: (days: number): string => formatCommonDate(days) ?? formatDate(days),
    toBase(value: string): number {
      const common =
        typeof value === 'string' && value.length === 10 ? parseCommonDate(value) : NaN;
      if (!Number.isNaN(common)) return common;
      const days = parseDate(matchText(pattern, expected, value).slice(1));
      return isInt(days) ? days : refuse(expected, value);
    },
  };
}

/** Converts times of day to and from `HH:MM:SS.fff`, with `digits` decimal places. */
export function timeConversion(digits: number): Conversion<string> {
  const pattern = new RegExp(`^${TIME_PATTERN}$`);
  const expected = `a time of day such as "${formatTime(0, digits)}"`;
  return {
    fromBase: (units: number): string =>
      units >= 0 && units < SECONDS_PER_DAY * 10 ** digits
        ? formatUnits(units, digits, false)!.slice('1970-01-01T'.length)
        : refuse('a time within one day', units),
    toBase(value: string): number {
      const common =
        typeof value === 'string' ? parseCommonTime(value, 0, value.length, digits) : NaN;
      if (!Number.isNaN(common)) return common;
      return (
        parseTime(matchText(pattern, expected, value).slice(1), digits) ?? refuse(expected, value)
      );
    },
  };
}

/**
 * Converts timestamps to and from ISO 8601 text with `digits` decimal places. If the zone is `Z`,
 * the conversion also accepts Dates and texts with a UTC offset.
 */
export function timestampConversion(digits: number, zone: 'Z' | ''): Conversion<string> {
  const zonePattern = zone && String.raw`(?:Z|([+-])([01]\d|2[0-3]):([0-5]\d))`;
  const pattern = new RegExp(`^${DATE_PATTERN}T${TIME_PATTERN}${zonePattern}$`);
  const expected = `a timestamp such as "2024-02-29T${formatTime(0, digits)}${zone}"`;
  const perSecond = 10 ** digits;
  const perDay = BigInt(SECONDS_PER_DAY * perSecond);

  const hasZone = zone !== '';

  function format(units: bigint): string {
    const rest = units % perDay;
    const time = Number(rest < 0n ? rest + perDay : rest);
    const days = Number(units / perDay) - (rest < 0n ? 1 : 0);
    const second = Math.floor(time / perSecond);
    return (
      formatCommonTimestamp(days, second, time - second * perSecond, digits, hasZone) ??
      `${formatDate(days)}T${formatTime(time, digits)}${zone}`
    );
  }

  function parseCommon(text: string): number | bigint | undefined {
    const days = parseCommonDate(text);
    const time = parseCommonClock(text, digits, hasZone);
    const units = days * SECONDS_PER_DAY * perSecond + time;
    if (Math.abs(units) < MAX_EXACT_UNITS) return units;
    return Number.isNaN(units) ? undefined : BigInt(days) * perDay + BigInt(time);
  }

  function parseAny(value: unknown): number | bigint {
    if (!hasZone || kindOfValue(value) !== 'date') return parse(value as string);
    const milliseconds = millisecondsOf(value);
    const units = milliseconds * (perSecond / 1000);
    return Math.abs(units) < MAX_EXACT_UNITS
      ? units
      : BigInt(milliseconds) * BigInt(perSecond / 1000);
  }

  function parse(value: string): bigint {
    const groups = matchText(pattern, expected, value);
    const days = parseDate(groups.slice(1, 4)) ?? refuse(expected, value);
    const time = parseTime(groups.slice(4, 8), digits) ?? refuse(expected, value);
    const [sign, hours = 0, minutes = 0] = groups.slice(8);
    const offset = (sign === '-' ? -60 : 60) * (+hours * 60 + +minutes) * perSecond;
    return BigInt(days) * perDay + BigInt(time - offset);
  }

  return {
    fromBase(base: number | bigint): string {
      return (
        (typeof base === 'number' ? formatUnits(base, digits, hasZone) : undefined) ??
        format(BigInt(base))
      );
    },
    toBase(value: unknown): number | bigint {
      const units = (typeof value === 'string' ? parseCommon(value) : undefined) ?? parseAny(value);
      return typeof units === 'number' || isLong(units)
        ? units
        : refuse('a timestamp that fits in 64 bits', value);
    },
  };
}

/** Converts timestamps in milliseconds to and from Date objects. */
export function dateObjectConversion(): Conversion<Date> {
  const text = timestampConversion(3, 'Z');
  function fromBase(base: number | bigint): Date {
    const date = new Date(Number(base));
    return Number.isNaN(date.getTime())
      ? refuse('a time that a Date can hold (timestampMillisAsText reads any)', base)
      : date;
  }
  return {
    fromBase,
    toBase: millisecondsOf,
    plain: {
      toJson: (date: Date): string => date.toISOString(),
      fromJson: (json): Date => fromBase(text.toBase(json as string) as bigint),
    },
  };
}

function millisecondsOf(value: unknown): number {
  const time =
    value instanceof Date || kindOfValue(value) === 'date' ? (value as Date).getTime() : NaN;
  return Number.isNaN(time) ? refuse('a valid Date', value) : time;
}
