import { AvroError, type CompatibilityMode, type JsonObject } from '@avrokit/schema';
import type { Framing } from '../framing/framing.js';

/** Says where a named type that a schema uses is registered. */
export interface SchemaReference {
  /** The type's full name. */
  readonly name: string;
  readonly subject: string;
  readonly version: number;
}

/** A schema as a registry keeps it. */
export interface StoredSchema {
  /** Its JSON text. */
  readonly schema: string;
  readonly references?: readonly SchemaReference[];
  /** Its id in every context, in Confluent 8; in Glue, the id of its version. */
  readonly guid?: string;
  /** A subject that has it, with the context in which its references are found. */
  readonly subject?: string;
  /** The rules of its data contract, as Confluent gives them. */
  readonly ruleSet?: JsonObject;
}

/** One version of a subject. */
export interface SubjectVersion extends StoredSchema {
  readonly id: number;
  readonly subject: string;
  readonly version: number;
}

/** Whether a schema may be added to a subject, and if not, the registry's reasons. */
export interface Verdict {
  readonly isCompatible: boolean;
  readonly messages: readonly string[];
}

/** A subject's rule for new versions. */
export type Compatibility = CompatibilityMode | 'none';

/**
 * Where schemas are kept. It need not cache. What it does not have, it rejects with `UNKNOWN_SCHEMA`.
 * Only the first four methods are required.
 */
export interface SchemaStore {
  /** An id is unique only within a context. `subject` says which, if the reader knows. */
  getById(id: number, options?: { readonly subject?: string }): Promise<StoredSchema>;
  /** With `deleted`, it also finds a version that has been soft-deleted. */
  getVersion(
    subject: string,
    version: number | 'latest',
    options?: { readonly deleted?: boolean },
  ): Promise<SubjectVersion>;
  /** Adds a version unless the subject has it already, and gives the schema's id. */
  register(
    subject: string,
    schema: StoredSchema,
    options?: { readonly normalize?: boolean },
  ): Promise<number>;
  /** Finds a version without adding it. */
  lookUp(
    subject: string,
    schema: StoredSchema,
    options?: { readonly normalize?: boolean },
  ): Promise<SubjectVersion>;
  getByGuid?(guid: string): Promise<StoredSchema>;
  listSubjects?(): Promise<string[]>;
  listVersions?(subject: string): Promise<number[]>;
  testCompatibility?(subject: string, schema: StoredSchema): Promise<Verdict>;
  /** Without a subject, these two concern the registry's default. */
  getCompatibility?(subject?: string): Promise<Compatibility>;
  setCompatibility?(compatibility: Compatibility, subject?: string): Promise<void>;
  /** The framing that its ids belong in. Default: Confluent's. */
  readonly framing?: Framing;
}

export const COMPATIBILITIES = [
  'none',
  ...['backward', 'forward', 'full'].flatMap((mode) => [mode, `${mode}-transitive`]),
];

/** One of a store's optional methods, which the caller cannot do without. */
export function methodOf<Name extends Exclude<keyof SchemaStore, 'framing'>>(
  store: SchemaStore,
  name: Name,
): NonNullable<SchemaStore[Name]> {
  const method = store[name];
  if (!method) throw new AvroError('INVALID_ARGUMENT', `this store has no method ${name}`);
  return method.bind(store) as NonNullable<SchemaStore[Name]>;
}
