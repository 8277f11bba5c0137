const MS_PER_DAY = 86_400_000;
/**
 * The calendar repeats every 400 years. Calculating within one cycle lets us handle years outside
 * the range of Date.
 */
const DAYS_PER_CYCLE = 146_097;
const YEARS_PER_CYCLE = 400;

export const DATE_PATTERN = String.raw`(\d{4}|[+-]\d{6,9})-(\d\d)-(\d\d)`;
export const TIME_PATTERN = String.raw`([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d+))?)?`;

function pad(number: number, length = 2): string {
  return String(number).padStart(length, '0');
}

/**
 * Formats days since 1970 as `YYYY-MM-DD`. Years outside 0 to 9999 get a sign, as they do in
 * `Date.prototype.toISOString`.
 */
export function formatDate(days: number): string {
  const cycles = Math.floor(days / DAYS_PER_CYCLE);
  const date = new Date((days - cycles * DAYS_PER_CYCLE) * MS_PER_DAY);
  const year = date.getUTCFullYear() + cycles * YEARS_PER_CYCLE;
  const yearText =
    year >= 0 && year <= 9999 ? pad(year, 4) : (year < 0 ? '-' : '+') + pad(Math.abs(year), 6);
  return `${yearText}-${pad(date.getUTCMonth() + 1)}-${pad(date.getUTCDate())}`;
}

/**
 * Converts the groups of DATE_PATTERN to days since 1970. Returns undefined if the date does not
 * exist.
 */
export function parseDate(groups: readonly (string | undefined)[]): number | undefined {
  const [year, month, day] = groups.map(Number) as [number, number, number];
  const cycles = Math.floor((year - 1970) / YEARS_PER_CYCLE);
  const date = new Date(Date.UTC(year - cycles * YEARS_PER_CYCLE, month - 1, day));
  if (date.getUTCMonth() !== month - 1) return undefined;
  return date.getTime() / MS_PER_DAY + cycles * DAYS_PER_CYCLE;
}

/** Formats a time of day as `HH:MM:SS.fff`. There are `10 ** digits` units in a second. */
export function formatTime(units: number, digits: number): string {
  const fraction = units % 10 ** digits;
  const seconds = (units - fraction) / 10 ** digits;
  const clock = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return `${clock.map((part) => pad(part)).join(':')}.${pad(fraction, digits)}`;
}

/**
 * Converts the groups of TIME_PATTERN to units since midnight. Returns undefined if the time is
 * more precise than the unit.
 */
export function parseTime(
  [hours, minutes, seconds = '0', fraction = '']: readonly (string | undefined)[],
  digits: number,
): number | undefined {
  if (/[1-9]/.test(fraction.slice(digits))) return undefined;
  const whole = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return whole * 10 ** digits + Number(fraction.slice(0, digits).padEnd(digits, '0'));
}
