import type { Json } from '../json/json.js';
import type { ValueKind } from './kinds.js';
import type { SchemaNode } from './schema.js';

/** The types that a logical type can annotate. */
export type BaseType = Exclude<SchemaNode['type'], 'union'>;

/** Converts between a logical type's values and its base type's. It throws to refuse a value. */
export interface Conversion<Value = unknown, Input = Value> {
  /** After decoding. A long arrives as a number if that is exact, and otherwise as a bigint. */
  fromBase(base: unknown): Value;
  /** Before encoding. The value has not been checked. */
  toBase(value: Input): unknown;
  /** The form in plain JSON. Without it, a string stays as it is and other kinds use the base's. */
  readonly plain?: { toJson(value: Value): Json; fromJson(json: Json): Input };
}

/** A plug-in that gives meaning to one value of the `logicalType` attribute. */
export interface LogicalType<Value = unknown, Input = Value> {
  /** The value of `logicalType` that it handles. */
  readonly name: string;
  readonly baseTypes: readonly BaseType[];
  /** The size that a `fixed` base type must have, if only one will do. */
  readonly fixedSize?: number;
  /** The kind of its values, which decides whether a union needs wrapping. */
  readonly kind: ValueKind;
  /** A second kind that `toBase` takes. */
  readonly alsoAccepts?: ValueKind;
  /** The conversion for one schema, or undefined if its attributes are invalid. */
  bind(schema: SchemaNode): Conversion<Value, Input> | undefined;
}

/** A logical type as it applies to one schema. */
export interface BoundLogicalType {
  readonly type: LogicalType;
  readonly conversion: Conversion;
}
