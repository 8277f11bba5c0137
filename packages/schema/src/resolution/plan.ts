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
  /** What each of the writer's symbols is read as. */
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

/** Reads a record. A recursive type's plan is a cycle through one of these. */
export interface RecordPlan {
  readonly kind: 'record';
  readonly writer: RecordSchema;
  readonly reader: RecordSchema;
  /** One for each of the writer's fields, in order. Undefined means skip it. */
  readonly steps: readonly ({ readonly field: Field; readonly plan: Plan } | undefined)[];
  /** The reader's fields that take their defaults. */
  readonly defaults: readonly Field[];
  /** The reader's fields that neither the writer nor a default fills. */
  readonly missing: readonly { readonly field: Field; readonly plan: MismatchPlan }[];
}

/** Reads a writer's union, with a plan for each branch. */
export interface UnionPlan {
  readonly kind: 'union';
  readonly writer: UnionSchema;
  readonly branches: readonly Plan[];
}

/** Puts a value under its label, for a reader's wrapped union. */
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

/** Fails if the data ever leads here. */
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
