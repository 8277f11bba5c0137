import { AvroError, type ParseOptions, parseSchema, type Schema } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { limitError, resolveLimits } from '@avrokit/schema/internal/options';
import { inContextOf } from './contexts.js';
import type { SchemaReference, SchemaStore, StoredSchema } from './stores/store.js';

/** Parses stored schemas and their references. Each referenced version is fetched only once. */
export class StoredParser {
  /** An entry is undefined while its version is being parsed, which reveals circular references. */
  readonly #versions = new Map<string, Schema | undefined>();

  constructor(
    private readonly store: Pick<SchemaStore, 'getVersion'>,
    private readonly options: ParseOptions,
  ) {}

  async parse({ schema, references = [], subject }: StoredSchema): Promise<Schema> {
    return parseSchema(schema, {
      ...this.options,
      lenient: true,
      references: await this.resolve(references, subject),
    });
  }

  async resolve(
    references: readonly SchemaReference[],
    parent: string | undefined,
  ): Promise<Schema[]> {
    const schemas: Schema[] = [];
    for (const { subject, version } of references)
      schemas.push(await this.#resolveOne(inContextOf(parent, subject), version));
    return schemas;
  }

  async #resolveOne(subject: string, version: number): Promise<Schema> {
    const key = `${version}/${subject}`;
    const known = this.#versions.get(key);
    if (known) return known;
    if (this.#versions.has(key))
      throw new AvroError('INVALID_SCHEMA', `the subject ${quote(subject)} refers to itself`);
    const { maxDepth } = resolveLimits(this.options.limits);
    if (this.#versions.size >= maxDepth)
      throw limitError('the number of references', 'maxDepth', maxDepth);
    this.#versions.set(key, undefined);
    // Old messages still need a version after it has been soft-deleted.
    const found = await this.store.getVersion(subject, version, { deleted: true });
    const schema = await this.parse({
      ...found,
      subject: inContextOf(subject, found.subject ?? subject),
    });
    this.#versions.set(key, schema);
    return schema;
  }
}
