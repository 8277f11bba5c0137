import { quote } from './describe.js';
import { AvroError } from './error.js';
import { didYouMean } from './nearest-name.js';
import type { Properties } from './objects.js';
import { warnOnce } from './warn.js';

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

/** Every name in a type of options. The compiler keeps such a list complete. */
export type OptionNames<Options> = { readonly [Name in keyof Options]-?: true };

/** Warns once of each option that a function does not have. JavaScript has no compiler to do that. */
export function warnOfUnknownOptions<Options>(
  owner: string,
  options: Options | undefined,
  names: OptionNames<NoInfer<Options>>,
): void {
  // A function that is passed to `map` gets an index here.
  if (typeof options !== 'object') return;
  for (const name in options) if (!(name in names)) warnOfOption(owner, options, name, names);
}

function warnOfOption(owner: string, options: object, name: string, names: object): void {
  // An AbortController makes good options, though it inherits more than its signal.
  if (!Object.hasOwn(options, name) || (options as Properties)[name] === undefined) return;
  warnOnce(`${owner} ${name}`, () => {
    const known = Object.keys(names);
    const advice = didYouMean(name, known) || '.';
    return `${owner} ignores the unknown option ${quote(name)}${advice} It takes ${known.join(', ')}.`;
  });
}
