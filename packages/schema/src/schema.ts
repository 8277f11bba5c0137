import { AvroError } from './error.js';
import type { Json, JsonObject } from './json/json.js';
import type { BoundLogicalType } from './logical/logical-type.js';
import { describeValue } from './values.js';

/** How longs are decoded: a number when that is exact (`auto`), or always one type. */
export type LongMode = 'auto' | 'bigint' | 'number';

/** Whether a union's value names its branch: when it must (`auto`), always, or never. */
export type UnionMode = 'auto' | 'wrapped' | 'bare';

interface Annotated {
  /** Every attribute that the fields beside it do not hold, `logicalType` among them. */
  readonly attributes: JsonObject;
  /** Set if one of the `logicalTypes` given to `parseSchema` applies. */
  readonly logical?: BoundLogicalType;
}

interface Named extends Annotated {
  /** The name without its namespace. */
  readonly name: string;
  /** Empty for the null namespace. */
  readonly namespace: string;
  readonly fullName: string;
  /** Full names. */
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
}

/** A field of a record, or a parameter of a message. */
export interface Field {
  readonly name: string;
  readonly type: SchemaNode;
  /** As written in the schema. Undefined if there is none. */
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
  /** What a writer's unknown symbol is read as. */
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
  /** Whether values other than null have the form `{ [label]: value }`. */
  readonly wrapped: boolean;
}

/** A type that has a name. */
export type NamedSchema = RecordSchema | EnumSchema | FixedSchema;

/** Any type, told apart by `type`. A recursive type is a cycle of nodes. */
export type SchemaNode =
  PrimitiveSchema | LongSchema | NamedSchema | ArraySchema | MapSchema | UnionSchema;

/** What the compiler knows of a schema. Nothing holds it at run time. */
export interface StaticTypes<Value, Input, Definition> {
  readonly '~types'?: {
    readonly value: Value;
    readonly input: Input;
    readonly definition: Definition;
  };
}

/** A parsed schema, with the static types of what it decodes to and what it encodes from. */
export type Schema<Value = unknown, Input = Value, Definition = unknown> = SchemaNode &
  StaticTypes<Value, Input, Definition>;

/** Whether a type is a record, an enum or a fixed. */
export function isNamed(schema: SchemaNode): schema is NamedSchema {
  return 'fullName' in schema;
}

/** What a type is called as a union's branch: its full name, or else its type. */
export function labelOf(schema: SchemaNode): string {
  return isNamed(schema) ? schema.fullName : schema.type;
}

/** Describes a type for an error message: `double`, `record shop.Order`, `null or int`. */
export function describeSchema(schema: SchemaNode): string {
  if (schema.type === 'union') return schema.branches.map(labelOf).join(' or ') || 'nothing';
  return isNamed(schema) ? `${schema.type} ${schema.fullName}` : schema.type;
}

/** The types directly inside a type. */
export function childrenOf(schema: SchemaNode): readonly SchemaNode[] {
  if (schema.type === 'record') return schema.fields.map((field) => field.type);
  if (schema.type === 'union') return schema.branches;
  if (schema.type === 'array') return [schema.items];
  return schema.type === 'map' ? [schema.values] : [];
}

/** The given schemas and all that is inside them, each once, outermost first. */
export function nodesOf(schemas: readonly SchemaNode[]): SchemaNode[] {
  const seen = new Set(schemas);
  for (const schema of seen) for (const child of childrenOf(schema)) seen.add(child);
  return [...seen];
}

/** Every named type in the given schemas, each once. */
export function namedTypesOf(schemas: readonly SchemaNode[]): NamedSchema[] {
  return nodesOf(schemas).filter(isNamed);
}

/** Refuses anything but a parsed schema. The usual slip is to pass its JSON. */
export function checkSchema(schema: SchemaNode): void {
  if (Object.isFrozen(schema) && (schema as SchemaNode | null)?.attributes) return;
  const reason = `expected a schema from parseSchema(), got ${describeValue(schema)}`;
  throw new AvroError('INVALID_ARGUMENT', reason);
}
