import type { LogicalType } from '../model/logical-type.js';
import type { LongMode, Schema, UnionMode } from '../model/schema.js';
import { checkChoice, type OptionNames } from '../support/check-options.js';
import { AvroError } from '../support/error.js';
import type { LimitOptions } from '../support/limits.js';
import { isArray } from '../support/objects.js';
import { hasBuffer } from '../values/buffers.js';

/** How Avro values look in JavaScript. None of these changes the bytes. */
export interface ValueOptions {
  /** `auto` (the default) gives a number when it is exact, and otherwise a bigint. */
  readonly long?: LongMode;
  /** `auto` (the default) wraps a union's values only if its branches could be confused. `tagged` gives those as `{ type, value }`. */
  readonly unions?: UnionMode;
  /** The logical types to apply, such as `standardLogicalTypes`. The first that fits wins. */
  readonly logicalTypes?: readonly LogicalType[];
  /** `error` makes encoders and `validate` refuse a property that a record lacks. Default: `ignore`. */
  readonly unknownFields?: 'ignore' | 'error';
  /** `buffer` decodes `bytes` and `fixed` as Node's Buffers. Default: `uint8array`. */
  readonly bytes?: 'uint8array' | 'buffer';
}

/** Options of `parseSchema`. */
export interface ParseOptions extends ValueOptions, LimitOptions {
  /** Schemas whose named types this one may use. They take on this call's value options. */
  readonly references?: readonly Schema[];
  /** For schemas that you cannot change: take all that Java does, and leave bad defaults unused. */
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

/** Takes the value options out of a wider set of options. */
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
