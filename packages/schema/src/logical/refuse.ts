import { describeValue } from '../support/describe.js';
import { AvroError } from '../support/error.js';

export function refuse(expected: string, value: unknown): never {
  throw new AvroError('INVALID_VALUE', `expected ${expected}, got ${describeValue(value)}`);
}

/**
 * Matches a value against a pattern and returns the groups. Throws if the value is not a string or
 * does not match.
 */
export function matchText(
  pattern: RegExp,
  expected: string,
  value: unknown,
): (string | undefined)[] {
  return (typeof value === 'string' && pattern.exec(value)) || refuse(expected, value);
}
