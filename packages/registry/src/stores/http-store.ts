import { AvroError } from '@avrokit/schema';
import { isJsonObject } from '@avrokit/schema/internal/json';
import { isInt } from '@avrokit/schema/internal/numbers';
import { isArray, isObject, isString, type Properties } from '@avrokit/schema/internal/objects';
import { type OptionNames, warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import type { HttpStoreOptions } from './http-options.js';
import { type RegistryError, SUBJECT_NOT_FOUND, VERSION_NOT_FOUND } from './registry-error.js';
import { createRequest } from './request.js';
import {
  COMPATIBILITIES,
  type Compatibility,
  type SchemaReference,
  type SchemaStore,
  type StoredSchema,
  type SubjectVersion,
  type Verdict,
} from './store.js';

const OPTIONS: OptionNames<HttpStoreOptions> = {
  auth: true,
  headers: true,
  tls: true,
  timeoutMs: true,
  maxRetries: true,
  retryDelayMs: true,
  fetch: true,
  limits: true,
};

/**
 * A client for Confluent's Schema Registry, or for any registry with the same REST API. If you pass
 * several URLs, as a list or separated by commas, it fails over from one to the next.
 */
export function httpStore(
  url: string | URL | readonly (string | URL)[],
  options: HttpStoreOptions = {},
): SchemaStore {
  warnOfUnknownOptions('httpStore', options, OPTIONS);
  const request = createRequest(url, options);
  const get = async (...call: Parameters<typeof request>): Promise<Properties> => {
    const answer = await request(...call);
    if (!isObject(answer)) throw malformed('object');
    return answer;
  };
  const configRoute = (subject: string | undefined): string[] =>
    subject === undefined ? ['config'] : ['config', subject];

  async function testCompatibility(subject: string, stored: StoredSchema): Promise<Verdict> {
    const test = (...version: string[]): Promise<Properties> =>
      get(['compatibility', 'subjects', subject, 'versions', ...version], {
        body: toBody(stored),
        query: { verbose: true },
      });
    try {
      // Older registries lack the route for all versions, so fall back to the latest version.
      const answer = await test().catch((error: RegistryError) =>
        error.status === 404 || error.status === 405 ? test('latest') : Promise.reject(error),
      );
      if (typeof answer.is_compatible !== 'boolean') throw malformed('is_compatible');
      return {
        isCompatible: answer.is_compatible,
        messages: isArray(answer.messages) ? answer.messages.map(String) : [],
      };
    } catch (error) {
      const { errorCode } = error as RegistryError;
      if (errorCode === SUBJECT_NOT_FOUND || errorCode === VERSION_NOT_FOUND)
        return { isCompatible: true, messages: [] };
      throw error;
    }
  }

  return {
    getById: async (id, callOptions) =>
      toStored(await get(['schemas', 'ids', id], { query: { subject: callOptions?.subject } })),
    getByGuid: async (guid) => ({ ...toStored(await get(['schemas', 'guids', guid])), guid }),
    getVersion: async (subject, version, callOptions) =>
      toVersion(
        subject,
        await get(['subjects', subject, 'versions', version], {
          query: { deleted: callOptions?.deleted },
        }),
      ),
    lookUp: async (subject, stored, callOptions) =>
      toVersion(
        subject,
        await get(['subjects', subject], {
          body: toBody(stored),
          query: { normalize: callOptions?.normalize },
        }),
      ),
    register: async (subject, stored, callOptions) =>
      integerIn(
        await get(['subjects', subject, 'versions'], {
          body: toBody(stored),
          query: { normalize: callOptions?.normalize },
        }),
        'id',
      ),
    listSubjects: async () => listOf(await request(['subjects']), isString),
    listVersions: async (subject) =>
      listOf(await request(['subjects', subject, 'versions']), isInt),
    testCompatibility,
    async getCompatibility(subject) {
      const { compatibilityLevel } = await get(configRoute(subject), {
        query: { defaultToGlobal: subject !== undefined },
      });
      const compatibility = String(compatibilityLevel).toLowerCase().replace('_', '-');
      if (!COMPATIBILITIES.includes(compatibility)) throw malformed('compatibilityLevel');
      return compatibility as Compatibility;
    },
    async setCompatibility(compatibility, subject) {
      await get(configRoute(subject), {
        method: 'PUT',
        body: { compatibility: compatibility.toUpperCase().replace('-', '_') },
      });
    },
  };
}

function listOf<Item>(answer: unknown, isItem: (item: unknown) => item is Item): Item[] {
  if (!isArray(answer) || !answer.every(isItem)) throw malformed('list');
  return answer;
}

/** Registries that predate references reject the key `references`, so an empty list is omitted. */
function toBody({ schema, references = [] }: StoredSchema): StoredSchema {
  return references.length > 0 ? { schema, references } : { schema };
}

function toStored(answer: Properties): StoredSchema {
  const { schema, schemaType = 'AVRO' } = answer;
  const references = answer.references ?? [];
  if (typeof schemaType === 'string' && schemaType !== 'AVRO') {
    throw new AvroError('INVALID_SCHEMA', `the registry's schema is ${schemaType}, not Avro`);
  }
  if (typeof schema !== 'string') throw malformed('schema');
  if (!Array.isArray(references) || !references.every(isReference)) throw malformed('references');
  const { guid, subject, ruleSet } = answer;
  return {
    schema,
    references,
    ...(isString(guid) && { guid }),
    ...(isString(subject) && { subject }),
    ...(isJsonObject(ruleSet) && { ruleSet }),
  };
}

function isReference(value: unknown): value is SchemaReference {
  return isObject(value) && typeof value.subject === 'string' && isInt(value.version);
}

function toVersion(subject: string, answer: Properties): SubjectVersion {
  return {
    subject,
    ...toStored(answer),
    id: integerIn(answer, 'id'),
    version: integerIn(answer, 'version'),
  };
}

function integerIn(answer: Properties, key: string): number {
  const value = answer[key];
  if (!isInt(value)) throw malformed(key);
  return value;
}

function malformed(key: string): AvroError {
  return new AvroError('REGISTRY_FAILED', `the registry's answer has no valid "${key}"`);
}
