import type { Json, JsonObject } from '../json/json.js';
import type { BoundLogicalType, LogicalType } from './logical-type.js';

/**
 * How longs are decoded. `auto` returns a number if that is exact, and otherwise a bigint. The
 * other modes always return the type that they name.
 */
export type LongMode = 'auto' | 'bigint' | 'number';

/**
 * When a union's values are labelled with their branch: only if the branches could be confused
 * (`auto` and `tagged`), always (`wrapped`), or never (`bare`).
 */
export type UnionMode = 'auto' | 'wrapped' | 'bare' | 'tagged';

interface Annotated {
  /** Every attribute that has no member of its own, including `logicalType`. */
  readonly attributes: JsonObject;
  /** Set if one of the `logicalTypes` given to `parseSchema` applies. */
  readonly logical?: BoundLogicalType;
  /**
   * @internal All the `logicalTypes` given to `parseSchema`. It is set on primitive types, because
   * resolution may promote a writer's type to one of them.
   */
  readonly logicalTypes?: readonly LogicalType[];
  /** @internal Set on a `bytes` or a `fixed` whose values are Buffers. */
  readonly asBuffer?: true;
}

interface Named extends Annotated {
  /** The name without its namespace. */
  readonly name: string;
  /** Empty for the null namespace. */
  readonly namespace: string;
  readonly fullName: string;
  /** The aliases, as full names. */
  readonly aliases: readonly string[];
  readonly doc?: string;
}

/** A primitive type other than `long`. */
export interface PrimitiveSchema extends Annotated {
  readonly type: 'null' | 'boolean' | 'int' | 'float' | 'double' | 'bytes' | 'string';
}

/** The type `long`. */
export interface LongSchema extends Annotated {
  readonly type: 'long';
  readonly mode: LongMode;
}

/** A record, or an error of a protocol. */
export interface RecordSchema extends Named {
  readonly type: 'record';
  readonly isError: boolean;
  readonly fields: readonly Field[];
  /** Set if it was parsed with `unknownFields: 'error'`. */
  readonly unknownFields?: 'error';
}

/** A field of a record, or a parameter of a message. */
export interface Field {
  readonly name: string;
  readonly type: SchemaNode;
  /** The default as it is written in the schema, or undefined if the field has none. */
  readonly default?: Json;
  readonly order: 'ascending' | 'descending' | 'ignore';
  readonly aliases: readonly string[];
  readonly doc?: string;
  readonly attributes: JsonObject;
}

/** An enum. */
export interface EnumSchema extends Named {
  readonly type: 'enum';
  readonly symbols: readonly string[];
  /** The symbol to use when the writer has a symbol that this enum lacks. */
  readonly default?: string;
}

/** A fixed number of bytes. */
export interface FixedSchema extends Named {
  readonly type: 'fixed';
  readonly size: number;
}

/** An array. */
export interface ArraySchema extends Annotated {
  readonly type: 'array';
  readonly items: SchemaNode;
}

/** A map with string keys. */
export interface MapSchema extends Annotated {
  readonly type: 'map';
  readonly values: SchemaNode;
}

/** A union. */
export interface UnionSchema extends Annotated {
  readonly type: 'union';
  readonly branches: readonly SchemaNode[];
  /**
   * Whether values other than null are labelled with their branch. The form is
   * `{ [label]: value }`, unless `tagged` is set.
   */
  readonly wrapped: boolean;
  /** Set if labelled values have the form `{ type: label, value }`. */
  readonly tagged?: true;
}

/** A type that has a name. */
export type NamedSchema = RecordSchema | EnumSchema | FixedSchema;

/** Any Avro type, discriminated by `type`. A recursive type is a cycle of nodes. */
export type SchemaNode =
  PrimitiveSchema | LongSchema | NamedSchema | ArraySchema | MapSchema | UnionSchema;

/** Carries the static types of a schema for the compiler. It does not exist at run time. */
export interface StaticTypes<Value, Input, Definition> {
  readonly '~types'?: {
    readonly value: Value;
    readonly input: Input;
    readonly definition: Definition;
  };
}

/** A parsed schema, with the static types of the values that it decodes and encodes. */
export type Schema<Value = unknown, Input = Value, Definition = unknown> = SchemaNode &
  StaticTypes<Value, Input, Definition>;
