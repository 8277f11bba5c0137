import { AvroError, type ErrorDetails } from './error.js';

/**
 * What a front end needs to know about an error or a warning, so that it never has to recognise a
 * message by its words. The command uses hints to name its flags where the libraries name their
 * options. Unless a hint's comment says otherwise, its value is the part of the message that names
 * the option.
 */
export interface Hints {
  /** The input is larger than one of the `limits`. */
  readonly raiseLimit?: string;
  /** The name of that limit. */
  readonly limit?: string;
  /** The option `invalidUtf8: 'replace'` would read the text. */
  readonly invalidUtf8?: string;
  /** The option `lenient` would accept the schema. */
  readonly lenient?: string;
  /** The option `references` could supply a type that is unknown. */
  readonly references?: string;
  /** The option `unions: 'tagged'` would make a union unambiguous. */
  readonly taggedUnions?: string;
  /** A decimal in JSON looks like a number, but only the option `plain` reads it as a number. */
  readonly decimalAsText?: string;
  /** A union in JSON has no label, which only the option `plain` allows. */
  readonly missingLabel?: string;
  /** Set if a record in JSON has a label, which only a union may have. */
  readonly hasNeedlessLabel?: true;
  /** Set if an object in JSON has a property that is not a field of its record. */
  readonly hasUnknownField?: true;
  /** The part of the message that gives a line and a column in the parsed text. */
  readonly position?: string;
}

/** Hints are stored outside the errors, so that users do not see them as members. */
const hintsByError = new WeakMap<object, Hints>();

/** Returns the hints of an error. The hints of its cause are not included. */
export function hintsOf(error: unknown): Hints {
  return hintsByError.get(error as object) ?? {};
}

/** Adds hints to an error, and returns the error. */
export function withHints(error: AvroError, hints: Hints): AvroError {
  hintsByError.set(error, { ...hintsOf(error), ...hints });
  return error;
}

/** Copies an error, with its hints, and changes some of its members. */
export function copyError(
  error: AvroError,
  changes: ErrorDetails & { readonly reason?: string },
): AvroError {
  const members = { ...error, cause: error.cause, ...changes };
  return withHints(new AvroError(members.code, members.reason, members), hintsOf(error));
}
