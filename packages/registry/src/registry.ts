import {
  AvroError,
  type Infer,
  type InferInput,
  type LimitOptions,
  type Schema,
  type ValueOptions,
} from '@avrokit/schema';
import {
  checkInteger,
  checkSchema,
  haveSameEncoding,
  namedTypesOf,
  SchemaPrinter,
  stringifyJson,
  VALUE_OPTIONS,
  valueOptionsOf,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal';
import { AsyncCache } from './async-cache.js';
import { createDeserializer, type Deserializer, type DeserializerOptions } from './deserializer.js';
import { memoryStore } from './memory-store.js';
import { StoredParser } from './parse-stored.js';
import { createSerializer, type Serializer } from './serializer.js';
import type { SchemaReference, SchemaStore, StoredSchema, SubjectVersion } from './store.js';
import { subjectFor, type SubjectOptions } from './subject.js';

/** Options of `createRegistry`. The value options apply to the schemas that it fetches. */
export interface RegistryOptions extends ValueOptions, LimitOptions {
  /** Default: a new `memoryStore()`. For a real registry, `httpStore(url)`. */
  readonly store?: SchemaStore;
  /** How many schemas each cache holds. Default: 1,000. */
  readonly maxCachedSchemas?: number;
}

/** Options of a registry's `register` and `lookUp`. */
export interface RegisterOptions {
  /** Registered types that the schema is stored as referring to, instead of repeating them. */
  readonly references?: readonly SchemaReference[];
}

/** Options of a registry's `createSerializer`. */
export interface SerializerOptions extends SubjectOptions, RegisterOptions {
  /** With false, the subject must have the schema already. Default: true. */
  readonly autoRegister?: boolean;
  /** Gives each message a buffer that holds nothing else, so that it can be transferred. */
  readonly ownBuffer?: boolean;
}

/** A store of schemas with caches in front, and the serializers that use them. */
export interface Registry {
  /** Adds a schema to a subject unless it is there, and gives its id. */
  register(subject: string, schema: Schema, options?: RegisterOptions): Promise<number>;
  /** Finds a schema in a subject without adding it. */
  lookUp(
    subject: string,
    schema: Schema,
    options?: RegisterOptions,
  ): Promise<{ id: number; version: number }>;
  getSchema(id: number): Promise<Schema>;
  /** The latest version, which is the default, is fetched every time. */
  getVersion(
    subject: string,
    version?: number | 'latest',
  ): Promise<{ id: number; version: number; schema: Schema }>;
  createSerializer<S extends Schema>(
    schema: S,
    options: SerializerOptions,
  ): Promise<Serializer<InferInput<S>>>;
  createDeserializer<S extends Schema = Schema>(
    options?: DeserializerOptions<S>,
  ): Deserializer<Infer<S>>;
}

/** Creates a registry. Share one among all producers and consumers of a process. */
export function createRegistry(options: RegistryOptions = {}): Registry {
  warnOfUnknownOptions('createRegistry', options, {
    ...VALUE_OPTIONS,
    store: true,
    maxCachedSchemas: true,
    limits: true,
  });
  const { store = memoryStore(), maxCachedSchemas: capacity = 1000, limits } = options;
  checkInteger('maxCachedSchemas', capacity, 1, Infinity);
  const schemas = new AsyncCache<number, Schema>(capacity);
  const ids = new AsyncCache<string, number>(capacity);
  const versions = new AsyncCache<string, SubjectVersion>(capacity);

  function fetchVersion(subject: string, version: number | 'latest'): Promise<SubjectVersion> {
    const load = (): Promise<SubjectVersion> => store.getVersion(subject, version);
    return version === 'latest' || version < 0
      ? load()
      : versions.get(JSON.stringify([subject, version]), load);
  }

  const createParser = (): StoredParser =>
    new StoredParser({ getVersion: fetchVersion }, { ...valueOptionsOf(options), limits });

  async function toStored(
    schema: Schema,
    registerOptions: RegisterOptions = {},
  ): Promise<StoredSchema> {
    warnOfUnknownOptions('register', registerOptions, { references: true });
    const { references = [] } = registerOptions;
    checkSchema(schema);
    return { schema: printWithout(schema, await createParser().resolve(references)), references };
  }

  const registry: Registry = {
    async register(subject, schema, registerOptions) {
      const stored = await toStored(schema, registerOptions);
      return ids.get(JSON.stringify([subject, stored]), () => store.register(subject, stored));
    },
    async lookUp(subject, schema, registerOptions) {
      const stored = await toStored(schema, registerOptions);
      const { id, version } = await versions.get(JSON.stringify([subject, stored]), () =>
        store.lookUp(subject, stored),
      );
      return { id, version };
    },
    getSchema: (id) => schemas.get(id, async () => createParser().parse(await store.getById(id))),
    async getVersion(subject, wanted = 'latest') {
      const found = await fetchVersion(subject, wanted);
      const schema = await schemas.get(found.id, () => createParser().parse(found));
      return { id: found.id, version: found.version, schema };
    },
    async createSerializer(schema, serializerOptions = {}) {
      warnOfUnknownOptions('createSerializer', serializerOptions, {
        topic: true,
        isKey: true,
        subject: true,
        subjectStrategy: true,
        references: true,
        autoRegister: true,
        ownBuffer: true,
      });
      const { references, ownBuffer } = serializerOptions;
      const args = [subjectFor(schema, serializerOptions), schema, { references }] as const;
      const id =
        serializerOptions.autoRegister === false
          ? (await registry.lookUp(...args)).id
          : await registry.register(...args);
      return createSerializer(schema, id, { limits, ownBuffer });
    },
    createDeserializer<S extends Schema>(deserializerOptions?: DeserializerOptions<S>) {
      warnOfUnknownOptions('createDeserializer', deserializerOptions, {
        readerSchema: true,
        invalidUtf8: true,
        limits: true,
      });
      const writers = {
        capacity,
        peek: (id: number) => schemas.peek(id),
        get: (id: number) => registry.getSchema(id),
      };
      return createDeserializer(writers, { limits, ...deserializerOptions }) as Deserializer<
        Infer<S>
      >;
    },
  };
  return registry;
}

/** Prints a schema with the types of its references by name alone. */
function printWithout(schema: Schema, references: readonly Schema[]): string {
  const theirs = new Map(namedTypesOf(references).map((type) => [type.fullName, type]));
  for (const type of namedTypesOf([schema])) {
    // Readers will use the registry's definition, so ours must lay out its bytes the same way.
    if (haveSameEncoding(type, theirs.get(type.fullName) ?? type)) continue;
    throw new AvroError(
      'INCOMPATIBLE_SCHEMAS',
      `${type.fullName} differs from the version that is referred to`,
    );
  }
  const printer = new SchemaPrinter();
  for (const reference of references) printer.print(reference);
  return stringifyJson(printer.print(schema));
}
