import { quote } from './describe.js';
import { AvroError } from './error.js';
import { didYouMean } from './nearest-name.js';
import type { Properties } from './objects.js';
import { warnOnce } from './warn.js';

/** Throws if an option is set to a value that is not one of `choices`. */
export function checkChoice(name: string, value: unknown, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  throw new AvroError('INVALID_ARGUMENT', `${name} must be one of ${choices.join(', ')}`);
}

/** Throws unless an option is an integer in a range. Infinity is allowed if `max` is Infinity. */
export function checkInteger(name: string, value: number, min: number, max: number): void {
  if (typeof value === 'number' && Math.floor(value) === value && value >= min && value <= max)
    return;
  const range = max === Infinity ? `${min} up` : `${min} to ${max}`;
  throw new AvroError('INVALID_ARGUMENT', `${name} must be an integer from ${range}`);
}

/** An object that lists every name in an options type. The compiler checks that none is missing. */
export type OptionNames<Options> = { readonly [Name in keyof Options]-?: true };

/**
 * Warns once about each option that a function does not have. In plain JavaScript, no compiler
 * would catch a misspelled option.
 */
export function warnOfUnknownOptions<Options>(
  owner: string,
  options: Options | undefined,
  names: OptionNames<NoInfer<Options>>,
): void {
  // When a function is passed to `Array.prototype.map`, it receives an index as its options.
  if (typeof options !== 'object') return;
  for (const name in options) if (!(name in names)) warnOfOption(owner, options, name, names);
}

function warnOfOption(owner: string, options: object, name: string, names: object): void {
  // Inherited names are skipped. An AbortController is valid as options, although it inherits other
  // members besides `signal`.
  if (!Object.hasOwn(options, name) || (options as Properties)[name] === undefined) return;
  warnOnce(`${owner} ${name}`, () => {
    const known = Object.keys(names);
    const advice = didYouMean(name, known) || '.';
    return `${owner} ignores the unknown option ${quote(name)}${advice} It takes ${known.join(', ')}.`;
  });
}
