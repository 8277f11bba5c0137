import type { Infer, InferInput, LimitOptions, Schema, ValueOptions } from '@avrokit/schema';
import {
  checkChoice,
  checkInteger,
  type OptionNames,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal/options';
import { VALUE_OPTIONS, valueOptionsOf } from '@avrokit/schema/internal/parse';
import { adapt } from './adapt.js';
import { AsyncCache } from './async-cache.js';
import {
  createDeserializer,
  type DeserializerOptions,
  type MessageDeserializer,
} from './deserializer.js';
import { confluentFraming } from './framing/confluent.js';
import type { Framing } from './framing/framing.js';
import { checkRulesForWriting } from './rules.js';
import { SchemaCache } from './schema-cache.js';
import { createSerializer, type Serializer } from './serializer.js';
import { checkStore } from './stores/check-store.js';
import { memoryStore } from './stores/memory-store.js';
import {
  COMPATIBILITIES,
  type Compatibility,
  methodOf,
  type SchemaReference,
  type SchemaStore,
  type StoredSchema,
  type SubjectVersion,
  type Verdict,
} from './stores/store.js';
import { subjectFor, type SubjectOptions } from './subject.js';

/** Options of `createRegistry`. The value options apply to the schemas that it fetches. */
export interface RegistryOptions extends ValueOptions, LimitOptions {
  /** Default: a new `memoryStore()`. For a real registry, `httpStore(url)`. */
  readonly store?: SchemaStore;
  /** Default: the store's own, or else `confluentFraming()`. */
  readonly framing?: Framing;
  /** How many schemas each cache holds. Default: 1,000. */
  readonly maxCachedSchemas?: number;
}

/** Options of a registry's `register` and `lookUp`. */
export interface RegisterOptions {
  /** Registered types that the schema is stored as referring to, instead of repeating them. */
  readonly references?: readonly SchemaReference[];
  /** Asks the registry to overlook differences of layout, such as the order of attributes. */
  readonly normalize?: boolean;
}

/** Options of a registry's `createSerializer`. */
export interface SerializerOptions extends SubjectOptions, RegisterOptions {
  /** With false, the subject must have the schema already. Default: true. */
  readonly autoRegister?: boolean;
  /** Registers nothing, and writes with the schema of this id. It must hold all that yours does. */
  readonly useSchemaId?: number;
  /** Registers nothing, and writes with the version that is the latest now. It must hold all that yours does. */
  readonly useLatestVersion?: boolean;
  /** Writes values as they are, even if the schema has a rule that would encrypt or change them. */
  readonly ignoreRules?: boolean;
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
  /** Takes an id or a GUID. An id outside the default context needs a subject of its own context. */
  getSchema(id: number | string, options?: { readonly subject?: string }): Promise<Schema>;
  /** This form lets it be passed to `map`. */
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
  /** For a topic with several types of event. Each is read with its own schema, and `type` is that one's key. */
  createDeserializer<Schemas extends Readonly<Record<string, Schema>>>(
    options: Omit<DeserializerOptions, 'readerSchema'> & { readonly readerSchemas: Schemas },
  ): MessageDeserializer<
    { [Type in keyof Schemas]: { type: Type; value: Infer<Schemas[Type]> } }[keyof Schemas]
  >;
  createDeserializer<S extends Schema = Schema>(
    options?: DeserializerOptions<S>,
  ): MessageDeserializer<Infer<S>>;
  listSubjects(): Promise<string[]>;
  listVersions(subject: string): Promise<number[]>;
  /** Asks whether a schema could be added to a subject, by that subject's rule. */
  testCompatibility(
    subject: string,
    schema: Schema,
    options?: Pick<RegisterOptions, 'references'>,
  ): Promise<Verdict>;
  /** A subject's rule for new versions or, with no subject, the registry's default. */
  getCompatibility(subject?: string): Promise<Compatibility>;
  setCompatibility(compatibility: Compatibility, subject?: string): Promise<void>;
}

const OPTIONS: OptionNames<RegistryOptions> = {
  ...VALUE_OPTIONS,
  store: true,
  framing: true,
  maxCachedSchemas: true,
  limits: true,
};
const REGISTER_OPTIONS: OptionNames<RegisterOptions> = { references: true, normalize: true };
const SERIALIZER_OPTIONS: OptionNames<SerializerOptions> = {
  ...REGISTER_OPTIONS,
  topic: true,
  isKey: true,
  subject: true,
  subjectStrategy: true,
  autoRegister: true,
  useSchemaId: true,
  useLatestVersion: true,
  ignoreRules: true,
  ownBuffer: true,
};

/** Creates a registry. Share one among all producers and consumers of a process. */
export function createRegistry(options: RegistryOptions = {}): Registry {
  checkStore(options, OPTIONS);
  warnOfUnknownOptions('createRegistry', options, OPTIONS);
  const {
    store = memoryStore(),
    framing = store.framing ?? confluentFraming(),
    maxCachedSchemas = 1000,
    limits,
  } = options;
  checkInteger('maxCachedSchemas', maxCachedSchemas, 1, Infinity);
  const cache = new SchemaCache(store, maxCachedSchemas, { ...valueOptionsOf(options), limits });
  const ids = new AsyncCache<string, number>(maxCachedSchemas);

  async function register(
    subject: string,
    schema: Schema,
    { references, normalize }: RegisterOptions,
  ): Promise<number> {
    const stored = await cache.toStored(schema, subject, references);
    return ids.get(JSON.stringify([subject, stored, normalize]), () =>
      store.register(subject, stored, { normalize }),
    );
  }

  async function lookUp(
    subject: string,
    schema: Schema,
    { references, normalize }: RegisterOptions,
  ): Promise<SubjectVersion> {
    return cache.lookUp(subject, await cache.toStored(schema, subject, references), normalize);
  }

  /** The registered schema that a serializer writes with. */
  async function findTarget(
    subject: string,
    schema: Schema,
    given: SerializerOptions,
  ): Promise<StoredSchema & { id: number }> {
    const { useSchemaId, useLatestVersion, autoRegister } = given;
    if (useSchemaId !== undefined) checkInteger('useSchemaId', useSchemaId, 0, 2 ** 31 - 1);
    if (useSchemaId === undefined && useLatestVersion)
      return (await cache.getVersion(subject, 'latest')).stored;
    if (useSchemaId === undefined && autoRegister === false) return lookUp(subject, schema, given);
    const id = useSchemaId ?? (await register(subject, schema, given));
    // A new version takes on its subject's rules, which only the registry knows.
    return { ...(await cache.get(id, subject || undefined)).stored, id };
  }

  return {
    async register(subject, schema, given = {}) {
      warnOfUnknownOptions('register', given, REGISTER_OPTIONS);
      return register(subject, schema, given);
    },
    async lookUp(subject, schema, given = {}) {
      warnOfUnknownOptions('lookUp', given, REGISTER_OPTIONS);
      const { id, version } = await lookUp(subject, schema, given);
      return { id, version };
    },
    getSchema: async (id: number | string, given?: { subject?: string }) =>
      (await cache.get(id, given?.subject)).schema,
    async getVersion(subject, wanted = 'latest') {
      const { schema, stored } = await cache.getVersion(subject, wanted);
      return { id: stored.id, version: stored.version, schema };
    },
    async createSerializer(schema, given = {}) {
      warnOfUnknownOptions('createSerializer', given, SERIALIZER_OPTIONS);
      const { useSchemaId, useLatestVersion, isKey = false, ownBuffer } = given;
      const needsNoSubject =
        useSchemaId !== undefined &&
        (given.subject ?? given.topic ?? given.subjectStrategy) === undefined;
      const subject = needsNoSubject ? '' : subjectFor(schema, given);
      const target = await findTarget(subject, schema, given);
      if (!given.ignoreRules) checkRulesForWriting(target, subject);
      const isChosen = useSchemaId !== undefined || useLatestVersion;
      const registered = isChosen ? await cache.parseWith(target, { unions: 'wrapped' }) : schema;
      return createSerializer(adapt(schema, registered, limits), target.id, framing, {
        frame: framing.frameFor(target, isKey),
        limits,
        ownBuffer,
      });
    },
    createDeserializer: (given: DeserializerOptions = {}) =>
      createDeserializer(cache, framing, { limits, ...given }) as MessageDeserializer<never>,
    listSubjects: async () => methodOf(store, 'listSubjects')(),
    listVersions: async (subject) => methodOf(store, 'listVersions')(subject),
    async testCompatibility(subject, schema, given) {
      warnOfUnknownOptions('testCompatibility', given, { references: true });
      return methodOf(store, 'testCompatibility')(
        subject,
        await cache.toStored(schema, subject, given?.references),
      );
    },
    getCompatibility: async (subject) => methodOf(store, 'getCompatibility')(subject),
    async setCompatibility(compatibility, subject) {
      checkChoice('the compatibility', String(compatibility), COMPATIBILITIES);
      await methodOf(store, 'setCompatibility')(compatibility, subject);
    },
  };
}
