import { kindOfValue } from '../model/kinds.js';
import type { Conversion } from '../model/logical-type.js';
import { isInt, isLong } from '../support/number-ranges.js';
import {
  DATE_PATTERN,
  formatDate,
  formatTime,
  parseDate,
  parseTime,
  TIME_PATTERN,
} from './calendar.js';
import { matchText, refuse } from './refuse.js';

const SECONDS_PER_DAY = 86_400;

/** `YYYY-MM-DD`. */
export function dateConversion(): Conversion<string> {
  const pattern = new RegExp(`^${DATE_PATTERN}$`);
  const expected = 'a date such as "2024-02-29"';
  return {
    fromBase: formatDate,
    toBase(value: string): number {
      const days = parseDate(matchText(pattern, expected, value).slice(1));
      return isInt(days) ? days : refuse(expected, value);
    },
  };
}

/** `HH:MM:SS.fff`, with `digits` decimal places. */
export function timeConversion(digits: number): Conversion<string> {
  const pattern = new RegExp(`^${TIME_PATTERN}$`);
  const expected = `a time of day such as "${formatTime(0, digits)}"`;
  return {
    fromBase: (units: number): string =>
      units >= 0 && units < SECONDS_PER_DAY * 10 ** digits
        ? formatTime(units, digits)
        : refuse('a time within one day', units),
    toBase: (value: string): number =>
      parseTime(matchText(pattern, expected, value).slice(1), digits) ?? refuse(expected, value),
  };
}

/** ISO 8601 text with `digits` decimal places. With the zone `Z`, it also takes offsets and Dates. */
export function timestampConversion(digits: number, zone: 'Z' | ''): Conversion<string> {
  const zonePattern = zone && String.raw`(?:Z|([+-])([01]\d|2[0-3]):([0-5]\d))`;
  const pattern = new RegExp(`^${DATE_PATTERN}T${TIME_PATTERN}${zonePattern}$`);
  const expected = `a timestamp such as "2024-02-29T${formatTime(0, digits)}${zone}"`;
  const perSecond = 10 ** digits;
  const perDay = BigInt(SECONDS_PER_DAY * perSecond);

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
      const units = BigInt(base);
      const time = ((units % perDay) + perDay) % perDay;
      return `${formatDate(Number((units - time) / perDay))}T${formatTime(Number(time), digits)}${zone}`;
    },
    toBase(value: unknown): bigint {
      const units =
        zone && kindOfValue(value) === 'date'
          ? BigInt(millisecondsOf(value)) * BigInt(perSecond / 1000)
          : parse(value as string);
      return isLong(units) ? units : refuse('a timestamp that fits in 64 bits', value);
    },
  };
}

/** A Date. */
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
