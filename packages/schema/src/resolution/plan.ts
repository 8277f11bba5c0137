import type { Conversion } from '../model/logical-type.js';
import type {
  ArraySchema,
  EnumSchema,
  Field,
  FixedSchema,
  LongSchema,
  MapSchema,
  PrimitiveSchema,
  RecordSchema,
  UnionSchema,
} from '../model/schema.js';

/** The ways in which a reader can fail to read a writer. */
export type IncompatibilityKind =
  | 'type-mismatch'
  | 'name-mismatch'
  | 'size-mismatch'
  | 'decimal-mismatch'
  | 'missing-default'
  | 'missing-symbol'
  | 'missing-branch';

/** Reads a primitive or a fixed, and promotes it if the two types differ. */
export interface ScalarPlan {
  readonly kind: 'scalar';
  readonly writer: PrimitiveSchema | LongSchema | FixedSchema;
  readonly reader: PrimitiveSchema | LongSchema | FixedSchema;
}

/** Reads an enum. */
export interface EnumPlan {
  readonly kind: 'enum';
  readonly writer: EnumSchema;
  /** For each of the writer's symbols, the reader's symbol or a mismatch. */
  readonly symbols: readonly (string | MismatchPlan)[];
}

/** Reads an array. */
export interface ArrayPlan {
  readonly kind: 'array';
  readonly writer: ArraySchema;
  readonly items: Plan;
}

/** Reads a map. */
export interface MapPlan {
  readonly kind: 'map';
  readonly writer: MapSchema;
  readonly values: Plan;
}

/** Reads a record. The plan of a recursive type is a cycle that passes through a RecordPlan. */
export interface RecordPlan {
  readonly kind: 'record';
  readonly writer: RecordSchema;
  readonly reader: RecordSchema;
  /** One step for each of the writer's fields, in order. Undefined means skip the field. */
  readonly steps: readonly ({ readonly field: Field; readonly plan: Plan } | undefined)[];
  /** The reader's fields that take their defaults. */
  readonly defaults: readonly Field[];
  /** The reader's fields that the writer lacks and that have no default. */
  readonly missing: readonly { readonly field: Field; readonly plan: MismatchPlan }[];
}

/** Reads a writer's union, with a plan for each branch. */
export interface UnionPlan {
  readonly kind: 'union';
  readonly writer: UnionSchema;
  readonly branches: readonly Plan[];
}

/** Wraps a value in its label, for a reader's wrapped union. */
export interface WrapPlan {
  readonly kind: 'wrap';
  readonly label: string;
  /** Set if the union is tagged. */
  readonly tagged?: true;
  readonly inner: Plan;
}

/** Applies the reader's logical type, or makes a Buffer. */
export interface LogicalPlan {
  readonly kind: 'logical';
  readonly conversion: Conversion;
  readonly inner: Plan;
}

/** Fails if the data reaches this part of the plan. */
export interface MismatchPlan {
  readonly kind: 'mismatch';
  readonly problem: IncompatibilityKind;
  readonly message: string;
}

/** How to turn a writer's data into a reader's values, whatever the encoding. */
export type Plan =
  | ScalarPlan
  | EnumPlan
  | ArrayPlan
  | MapPlan
  | RecordPlan
  | UnionPlan
  | WrapPlan
  | LogicalPlan
  | MismatchPlan;

export function mismatch(problem: IncompatibilityKind, message: string): MismatchPlan {
  return { kind: 'mismatch', problem, message };
}
