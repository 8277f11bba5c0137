import {
  checkVersions,
  type CompatibilityMode,
  type Schema,
  stringifySchema,
} from '@avrokit/schema';
import { quote, warnOfUnknownOptions } from '@avrokit/schema/internal';
import { StoredParser } from './parse-stored.js';
import {
  RegistryError,
  SCHEMA_NOT_FOUND,
  type SchemaStore,
  type StoredSchema,
  SUBJECT_NOT_FOUND,
  type SubjectVersion,
  VERSION_NOT_FOUND,
} from './store.js';

/** Options of `memoryStore`. */
export interface MemoryStoreOptions {
  /** The rule for a subject's new versions. Default: `backward`, as in Confluent's registry. */
  readonly compatibility?: CompatibilityMode | 'none';
}

interface Entry {
  readonly version: SubjectVersion;
  readonly parsed: Schema;
}

/** A registry inside the process. Its ids mean nothing to another process, or after a restart. */
export function memoryStore(options: MemoryStoreOptions = {}): SchemaStore {
  warnOfUnknownOptions('memoryStore', options, { compatibility: true });
  const { compatibility = 'backward' } = options;
  const ids = new Map<string, number>();
  const byId = new Map<number, StoredSchema>();
  const subjects = new Map<string, Entry[]>();

  function entriesOf(subject: string): Entry[] {
    return subjects.get(subject) ?? notFound(`the subject ${quote(subject)}`, SUBJECT_NOT_FOUND);
  }

  /** Texts that differ only in their layout are the same schema. */
  async function identify(stored: StoredSchema): Promise<{ parsed: Schema; key: string }> {
    const parsed = await new StoredParser(store, {}).parse(stored);
    return { parsed, key: JSON.stringify([stringifySchema(parsed), stored.references ?? []]) };
  }

  function checkNewVersion(subject: string, versions: Schema[]): void {
    const [problem] =
      compatibility === 'none'
        ? []
        : checkVersions(versions, compatibility, { ignoreLogicalTypes: true });
    if (!problem) return;
    const reason = [
      `the schema is not ${compatibility} compatible in ${quote(subject)}`,
      problem.path,
      problem.message,
    ];
    throw new RegistryError(reason.filter(Boolean).join(': '), 409);
  }

  const store: SchemaStore = {
    getById: async (id) => byId.get(id) ?? notFound(`the schema ${id}`, SCHEMA_NOT_FOUND),
    async getVersion(subject, version) {
      const entries = entriesOf(subject);
      const entry =
        entries[(version === 'latest' || version === -1 ? entries.length : version) - 1];
      return (
        entry?.version ?? notFound(`version ${version} of ${quote(subject)}`, VERSION_NOT_FOUND)
      );
    },
    async lookUp(subject, stored) {
      const id = ids.get((await identify(stored)).key);
      const entry = entriesOf(subject).find(({ version }) => version.id === id);
      return entry?.version ?? notFound(`the schema, in ${quote(subject)},`, SCHEMA_NOT_FOUND);
    },
    async register(subject, { schema, references = [] }) {
      const { parsed, key } = await identify({ schema, references });
      const id = ids.get(key) ?? ids.size + 1;
      const entries = subjects.get(subject) ?? [];
      if (entries.some(({ version }) => version.id === id)) return id;
      checkNewVersion(subject, [...entries.map((entry) => entry.parsed), parsed]);
      const stored = byId.get(id) ?? { schema, references: structuredClone(references) };
      ids.set(key, id);
      byId.set(id, stored);
      subjects.set(subject, [
        ...entries,
        { parsed, version: { ...stored, id, subject, version: entries.length + 1 } },
      ]);
      return id;
    },
  };
  return store;
}

function notFound(what: string, errorCode: number): never {
  throw new RegistryError(`${what} was not found`, 404, errorCode);
}
