import type { Json } from '../json/json.js';
import type { ValueKind } from './kinds.js';
import type { SchemaNode } from './schema.js';

/** The types that a logical type can annotate. */
export type BaseType = Exclude<SchemaNode['type'], 'union'>;

/**
 * Converts between the values of a logical type and the values of its base type. A conversion
 * rejects a value by throwing.
 */
export interface Conversion<Value = unknown, Input = Value> {
  /** Called after decoding. A long arrives as a number if that is exact, or else as a bigint. */
  fromBase(base: unknown): Value;
  /** Called before encoding. The value has not been validated. */
  toBase(value: Input): unknown;
  /**
   * Converts to and from plain JSON. If this is absent, strings stay as they are, and other kinds
   * of value use the JSON of the base type.
   */
  readonly plain?: { toJson(value: Value): Json; fromJson(json: Json): Input };
}

/** A plug-in that gives meaning to one value of the `logicalType` attribute. */
export interface LogicalType<Value = unknown, Input = Value> {
  /** The value of `logicalType` that it handles. */
  readonly name: string;
  readonly baseTypes: readonly BaseType[];
  /** The size that a `fixed` base type must have. Omit it to allow any size. */
  readonly fixedSize?: number;
  /** The kind of its values, which decides whether a union needs wrapping. */
  readonly kind: ValueKind;
  /** A second kind of value that `toBase` accepts. */
  readonly alsoAccepts?: ValueKind;
  /** Returns the conversion for a schema, or undefined if the schema's attributes are invalid. */
  bind(schema: SchemaNode): Conversion<Value, Input> | undefined;
}

/** A logical type as it applies to one schema. */
export interface BoundLogicalType {
  readonly type: LogicalType;
  readonly conversion: Conversion;
}
