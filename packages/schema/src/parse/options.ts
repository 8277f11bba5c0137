import type { LogicalType } from '../model/logical-type.js';
import type { LongMode, Schema, UnionMode } from '../model/schema.js';
import { checkChoice, type OptionNames } from '../support/check-options.js';
import { AvroError } from '../support/error.js';
import type { LimitOptions } from '../support/limits.js';
import { isArray } from '../support/objects.js';
import { hasBuffer } from '../values/buffers.js';

/** How Avro values look in JavaScript. None of these changes the bytes. */
export interface ValueOptions {
  /** `auto` (the default) returns a number if that is exact, and otherwise a bigint. */
  readonly long?: LongMode;
  /**
   * `auto` (the default) wraps a union's values only if its branches could be confused. `tagged`
   * wraps the same unions, but in the form `{ type, value }`.
   */
  readonly unions?: UnionMode;
  /** The logical types to apply, such as `standardLogicalTypes`. The first match is used. */
  readonly logicalTypes?: readonly LogicalType[];
  /**
   * `error` makes encoders and `validate` reject a property that is not a field of its record.
   * Default: `ignore`.
   */
  readonly unknownFields?: 'ignore' | 'error';
  /** `buffer` decodes `bytes` and `fixed` as Node's Buffers. Default: `uint8array`. */
  readonly bytes?: 'uint8array' | 'buffer';
}

/** Options of `parseSchema`. */
export interface ParseOptions extends ValueOptions, LimitOptions {
  /**
   * Schemas whose named types this schema may use. This call's value options apply to those types
   * too.
   */
  readonly references?: readonly Schema[];
  /**
   * For schemas that you cannot change. Accepts everything that Java accepts, and ignores invalid
   * defaults.
   */
  readonly lenient?: boolean;
}

export const VALUE_OPTIONS: OptionNames<ValueOptions> = {
  long: true,
  unions: true,
  logicalTypes: true,
  unknownFields: true,
  bytes: true,
};

export const PARSE_OPTIONS: OptionNames<ParseOptions> = {
  ...VALUE_OPTIONS,
  references: true,
  lenient: true,
  limits: true,
};

/** Picks the value options from a larger set of options. */
export function valueOptionsOf({
  long,
  unions,
  logicalTypes,
  unknownFields,
  bytes,
}: ValueOptions): ValueOptions {
  return {
    long,
    unions,
    logicalTypes,
    ...(unknownFields && { unknownFields }),
    ...(bytes && { bytes }),
  };
}

export function checkValueOptions(options: ValueOptions): void {
  checkChoice('unknownFields', options.unknownFields, ['ignore', 'error']);
  checkChoice('long', options.long, ['auto', 'bigint', 'number']);
  checkChoice('unions', options.unions, ['auto', 'wrapped', 'bare', 'tagged']);
  if (!isArray(options.logicalTypes ?? [])) {
    throw new AvroError(
      'INVALID_ARGUMENT',
      'logicalTypes must be an array, such as standardLogicalTypes',
    );
  }
  checkChoice('bytes', options.bytes, ['uint8array', 'buffer']);
  if (options.bytes === 'buffer' && !hasBuffer)
    throw new AvroError(
      'INVALID_ARGUMENT',
      "bytes: 'buffer' needs a global Buffer, and this runtime has none",
    );
}
