import { AvroError } from '@avrokit/schema';
import { isInt, isObject, type Properties, warnOfUnknownOptions } from '@avrokit/schema/internal';
import { createRequest, type HttpStoreOptions } from './request.js';
import type { SchemaReference, SchemaStore, StoredSchema, SubjectVersion } from './store.js';

export type { HttpStoreOptions };

/** A client for Confluent's Schema Registry, or for any registry with its REST interface. */
export function httpStore(url: string | URL, options: HttpStoreOptions = {}): SchemaStore {
  warnOfUnknownOptions('httpStore', options, {
    auth: true,
    headers: true,
    timeoutMs: true,
    maxRetries: true,
    retryDelayMs: true,
    fetch: true,
    limits: true,
  });
  const request = createRequest(url, options);
  return {
    getById: async (id) => toStored(await request(['schemas', 'ids', id])),
    getVersion: async (subject, version) =>
      toVersion(subject, await request(['subjects', subject, 'versions', version])),
    lookUp: async (subject, stored) =>
      toVersion(subject, await request(['subjects', subject], toBody(stored))),
    register: async (subject, stored) =>
      integerIn(await request(['subjects', subject, 'versions'], toBody(stored)), 'id'),
  };
}

/** Registries from before references refuse the key, so it is only sent when there are some. */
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
  return { schema, references };
}

function isReference(value: unknown): value is SchemaReference {
  return isObject(value) && typeof value.subject === 'string' && isInt(value.version);
}

function toVersion(subject: string, answer: Properties): SubjectVersion {
  return {
    ...toStored(answer),
    subject,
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
