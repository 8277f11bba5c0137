import { AvroError } from '@avrokit/schema';
import { isFromAnyCopy, isInstance } from '@avrokit/schema/internal';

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
}

/** One version of a subject. */
export interface SubjectVersion extends StoredSchema {
  readonly id: number;
  readonly subject: string;
  readonly version: number;
}

/** Where schemas are kept. It need not cache. What it does not have, it rejects with `UNKNOWN_SCHEMA`. */
export interface SchemaStore {
  getById(id: number): Promise<StoredSchema>;
  getVersion(subject: string, version: number | 'latest'): Promise<SubjectVersion>;
  /** Adds a version unless the subject has it already, and gives the schema's id. */
  register(subject: string, schema: StoredSchema): Promise<number>;
  /** Finds a version without adding it. */
  lookUp(subject: string, schema: StoredSchema): Promise<SubjectVersion>;
}

/** A registry's refusal. Its `code` is `UNKNOWN_SCHEMA`, `INCOMPATIBLE_SCHEMAS`, `INVALID_SCHEMA` or `REGISTRY_FAILED`. */
export class RegistryError extends AvroError {
  /** A `RegistryError` from another copy of Avrokit counts too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (
      isInstance(this, value) ||
      (this === RegistryError && isFromAnyCopy(value) && value.name === 'RegistryError')
    );
  }

  override name = 'RegistryError';

  constructor(
    reason: string,
    /** The HTTP status. */
    readonly status: number,
    /** Confluent's `error_code`, such as 40403. */
    readonly errorCode?: number,
  ) {
    super(
      CODES[errorCode ?? 0] ?? (status === 409 ? 'INCOMPATIBLE_SCHEMAS' : 'REGISTRY_FAILED'),
      reason,
    );
  }
}

export const SUBJECT_NOT_FOUND = 40401;
export const VERSION_NOT_FOUND = 40402;
export const SCHEMA_NOT_FOUND = 40403;
const INVALID_SCHEMA = 42201;

const CODES: Partial<Record<number, AvroError['code']>> = {
  [SUBJECT_NOT_FOUND]: 'UNKNOWN_SCHEMA',
  [VERSION_NOT_FOUND]: 'UNKNOWN_SCHEMA',
  [SCHEMA_NOT_FOUND]: 'UNKNOWN_SCHEMA',
  [INVALID_SCHEMA]: 'INVALID_SCHEMA',
};
