import type { Schema, SchemaNode } from '../model/schema.js';
import { runTask, type Task } from '../support/task.js';
import type { ValueOptions } from './options.js';
import { readDefinition } from './read-definition.js';
import { SchemaParser } from './schema-parser.js';

/** One type of a generated module, in JSON that has other named types by name alone. */
export type Definition = readonly [fullName: string, json: string, ...uses: Define[]];

/** A function exists before its module has run, so the modules of two namespaces may import each other. */
type Define = () => Definition;

const linked = new WeakMap<Define, SchemaNode>();

/** The generator has held the definitions to its limits. */
const UNLIMITED = { maxDepth: Infinity, maxEmptyValues: Infinity, maxSchemaBytes: Infinity };

/** The schema of a definition. Each is parsed once, however many others use it. */
export function linkSchema(definition: Define, options: ValueOptions): Schema {
  if (!linked.has(definition))
    new Linker({ ...options, lenient: true, limits: UNLIMITED }).link(definition);
  return linked.get(definition)!;
}

class Linker extends SchemaParser {
  /** The definitions that those parsed so far use. */
  readonly #inReach = new Map<string, Define>();
  readonly #parsed = new Map<Define, SchemaNode>();

  link(definition: Define): void {
    runTask(this.#parseDefinition(definition));
    this.finish();
    for (const [done, schema] of this.#parsed) linked.set(done, schema);
  }

  protected override *find(fullName: string): Task<SchemaNode | undefined, SchemaNode> {
    const definition = this.#inReach.get(fullName);
    const known = this.named.get(fullName) ?? (definition && linked.get(definition));
    return known ?? (definition && (yield this.#parseDefinition(definition)));
  }

  *#parseDefinition(definition: Define): Task<SchemaNode> {
    const [, json, ...uses] = definition();
    for (const used of uses) this.#inReach.set(used()[0], used);
    const schema = yield this.parseType(readDefinition(json, this.options), '', undefined);
    this.#parsed.set(definition, schema);
    return schema;
  }
}
