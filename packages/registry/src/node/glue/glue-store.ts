import { AvroError } from '@avrokit/schema';
import { quote, toAvroError } from '@avrokit/schema/internal/errors';
import { backOff } from '@avrokit/schema/internal/network';
import { warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import type { SchemaStore, StoredSchema, SubjectVersion } from '../../stores/store.js';
import { glueFraming } from './glue-framing.js';

interface SchemaId {
  RegistryName: string;
  SchemaName: string;
}

interface GlueVersion {
  SchemaVersionId?: string;
  SchemaDefinition?: string;
  DataFormat?: string;
  VersionNumber?: number;
  Status?: string;
}

/** The methods that `glueStore` calls. The class `Glue` of @aws-sdk/client-glue has them. */
export interface GlueClient {
  getSchemaVersion(input: {
    SchemaVersionId?: string;
    SchemaId?: SchemaId;
    SchemaVersionNumber?: { LatestVersion?: boolean; VersionNumber?: number };
  }): Promise<GlueVersion>;
  getSchemaByDefinition(input: {
    SchemaId: SchemaId;
    SchemaDefinition: string;
  }): Promise<GlueVersion>;
  registerSchemaVersion(input: {
    SchemaId: SchemaId;
    SchemaDefinition: string;
  }): Promise<GlueVersion>;
  createSchema(input: {
    RegistryId: { RegistryName: string };
    SchemaName: string;
    DataFormat: 'AVRO';
    Compatibility: 'BACKWARD';
    SchemaDefinition: string;
  }): Promise<GlueVersion>;
}

/** Options of `glueStore`. */
export interface GlueStoreOptions {
  /** Default: `default-registry`. */
  readonly registryName?: string;
}

/**
 * Glue checks a new version's compatibility in the background, so the store polls for the result.
 * These constants limit the wait.
 */
const MAX_POLLS = 12;
const FIRST_POLL_MS = 100;

/**
 * A store for AWS Glue's Schema Registry, which uses the client that you pass. A subject is the
 * name of a Glue schema, and an id is a version number of that schema.
 */
export function glueStore(client: GlueClient, options: GlueStoreOptions = {}): SchemaStore {
  warnOfUnknownOptions('glueStore', options, { registryName: true });
  if (typeof client?.getSchemaVersion !== 'function') {
    throw new AvroError(
      'INVALID_ARGUMENT',
      'expected new Glue() of @aws-sdk/client-glue; its GlueClient lacks the methods',
    );
  }
  const { registryName: RegistryName = 'default-registry' } = options;
  const idOf = (SchemaName: string): SchemaId => ({ RegistryName, SchemaName });

  async function getVersion(subject: string, version: number | 'latest'): Promise<SubjectVersion> {
    const SchemaVersionNumber =
      version === 'latest' ? { LatestVersion: true } : { VersionNumber: version };
    return toVersion(
      subject,
      await client
        .getSchemaVersion({ SchemaId: idOf(subject), SchemaVersionNumber })
        .catch(throwAsAvroError),
    );
  }

  async function waitUntilAvailable(
    subject: string,
    { SchemaVersionId }: GlueVersion,
  ): Promise<SubjectVersion> {
    for (let polls = 1; polls <= MAX_POLLS; polls++) {
      const version = await client.getSchemaVersion({ SchemaVersionId }).catch(throwAsAvroError);
      if (version.Status === 'AVAILABLE') return toVersion(subject, version);
      if (version.Status === 'FAILURE')
        throw new AvroError(
          'INCOMPATIBLE_SCHEMAS',
          `Glue refused the new version of ${quote(subject)}`,
        );
      if (version.Status !== 'PENDING')
        throw new AvroError('UNKNOWN_SCHEMA', `the version of ${quote(subject)} is being deleted`);
      await backOff(FIRST_POLL_MS, polls);
    }
    throw new AvroError(
      'TIMEOUT',
      `Glue has not finished checking the new version of ${quote(subject)}`,
    );
  }

  async function add(subject: string, SchemaDefinition: string): Promise<GlueVersion> {
    const addVersion = (): Promise<GlueVersion> =>
      client.registerSchemaVersion({ SchemaId: idOf(subject), SchemaDefinition });
    const create = (): Promise<GlueVersion> =>
      client.createSchema({
        RegistryId: { RegistryName },
        SchemaName: subject,
        DataFormat: 'AVRO',
        Compatibility: 'BACKWARD',
        SchemaDefinition,
      });
    // Another producer may create the schema between our two calls.
    return addVersion().catch(
      recoverFrom('EntityNotFoundException', () =>
        create().catch(recoverFrom('AlreadyExistsException', addVersion)),
      ),
    );
  }

  return {
    framing: glueFraming(),
    getVersion,
    async getById(id, lookUpOptions) {
      if (lookUpOptions?.subject) return getVersion(lookUpOptions.subject, id);
      throw new AvroError(
        'INVALID_ARGUMENT',
        "in Glue, an id is a version's number, and needs its subject",
      );
    },
    getByGuid: async (SchemaVersionId) =>
      toStored(await client.getSchemaVersion({ SchemaVersionId }).catch(throwAsAvroError)),
    lookUp: async (subject, stored) =>
      waitUntilAvailable(
        subject,
        await client
          .getSchemaByDefinition({ SchemaId: idOf(subject), SchemaDefinition: textOf(stored) })
          .catch(throwAsAvroError),
      ),
    register: async (subject, stored) =>
      (
        await waitUntilAvailable(
          subject,
          await add(subject, textOf(stored)).catch(throwAsAvroError),
        )
      ).id,
  };
}

function textOf({ schema, references = [] }: StoredSchema): string {
  if (references.length === 0) return schema;
  throw new AvroError(
    'INVALID_ARGUMENT',
    'Glue has no references: leave that option out, and the whole schema is stored',
  );
}

function toStored({
  SchemaDefinition,
  SchemaVersionId,
  DataFormat = 'AVRO',
}: GlueVersion): StoredSchema {
  if (DataFormat !== 'AVRO')
    throw new AvroError('INVALID_SCHEMA', `the registry's schema is ${DataFormat}, not Avro`);
  return { schema: SchemaDefinition!, guid: SchemaVersionId };
}

function toVersion(subject: string, answer: GlueVersion): SubjectVersion {
  return {
    ...toStored(answer),
    subject,
    id: answer.VersionNumber!,
    version: answer.VersionNumber!,
  };
}

/** Returns a rejection handler that calls `recover` for the Glue error with the given name. */
function recoverFrom(
  name: string,
  recover: () => Promise<GlueVersion>,
): (error: Error) => Promise<GlueVersion> {
  return (error) => (error.name === name ? recover() : Promise.reject(error));
}

function throwAsAvroError(cause: Error): never {
  throw toAvroError(
    cause,
    cause.name === 'EntityNotFoundException' ? 'UNKNOWN_SCHEMA' : 'REGISTRY_FAILED',
    'Glue',
  );
}
