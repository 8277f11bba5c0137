import { AvroError, type ParseOptions, parseSchema, type Schema } from '@avrokit/schema';
import { limitError, quote, resolveLimits } from '@avrokit/schema/internal';
import type { SchemaReference, SchemaStore, StoredSchema } from './store.js';

/** Parses stored schemas with all that they refer to. Each version is fetched once. */
export class StoredParser {
  /** Undefined while a version is being parsed. */
  readonly #versions = new Map<string, Schema | undefined>();

  constructor(
    private readonly store: Pick<SchemaStore, 'getVersion'>,
    private readonly options: ParseOptions,
  ) {}

  async parse({ schema, references = [] }: StoredSchema): Promise<Schema> {
    return parseSchema(schema, {
      ...this.options,
      lenient: true,
      references: await this.resolve(references),
    });
  }

  async resolve(references: readonly SchemaReference[]): Promise<Schema[]> {
    const schemas: Schema[] = [];
    for (const reference of references) schemas.push(await this.#resolveOne(reference));
    return schemas;
  }

  async #resolveOne({ subject, version }: SchemaReference): Promise<Schema> {
    const key = `${version}/${subject}`;
    const known = this.#versions.get(key);
    if (known) return known;
    if (this.#versions.has(key))
      throw new AvroError('INVALID_SCHEMA', `the subject ${quote(subject)} refers to itself`);
    const { maxDepth } = resolveLimits(this.options.limits);
    if (this.#versions.size >= maxDepth)
      throw limitError('the number of references', 'maxDepth', maxDepth);
    this.#versions.set(key, undefined);
    const schema = await this.parse(await this.store.getVersion(subject, version));
    this.#versions.set(key, schema);
    return schema;
  }
}
