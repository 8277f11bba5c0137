import { AvroError } from './error.js';

/** Refuses an option that is given and is not one of `choices`. */
export function checkChoice(name: string, value: unknown, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  throw new AvroError('INVALID_ARGUMENT', `${name} must be one of ${choices.join(', ')}`);
}

/** Refuses an option that is not an integer in a range. Infinity passes if `max` is Infinity. */
export function checkInteger(name: string, value: number, min: number, max: number): void {
  if (typeof value === 'number' && Math.floor(value) === value && value >= min && value <= max)
    return;
  const range = max === Infinity ? `${min} up` : `${min} to ${max}`;
  throw new AvroError('INVALID_ARGUMENT', `${name} must be an integer from ${range}`);
}
