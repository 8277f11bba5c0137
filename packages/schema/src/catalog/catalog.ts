import type { NamedSchema, Schema, SchemaNode } from '../model/schema.js';
import type { Place } from '../parse/attributes.js';
import type { Declaration } from '../parse/declarations.js';
import { ForwardParser } from '../parse/forward-parser.js';
import type { ParseOptions } from '../parse/options.js';
import type { LimitOptions } from '../support/limits.js';
import type { Task } from '../support/task.js';
import { type CatalogFile, declarationsIn } from './catalog-file.js';

/** A definition of a named type, and the file that has it. */
export interface Entry extends Declaration {
  readonly file: CatalogFile;
}

/** The named types of many files, which are parsed only if they are used. */
export class Catalog {
  readonly #entries = new Map<string, Entry[]>();

  /** Adds a group of files. A name that an earlier group has keeps its meaning. */
  add(files: readonly CatalogFile[], options: LimitOptions): void {
    const earlier = new Set(this.#entries.keys());
    for (const file of files) {
      for (const declaration of declarationsIn(file, options)) {
        if (earlier.has(declaration.fullName)) continue;
        const entries = this.#entries.get(declaration.fullName) ?? [];
        this.#entries.set(declaration.fullName, entries);
        entries.push({ ...declaration, file });
      }
    }
  }

  entriesFor(fullName: string): readonly Entry[] {
    return this.#entries.get(fullName) ?? [];
  }

  /**
   * The path of the file to which a type belongs. A type is repeated in all IDL that imports it, and
   * may be written out inside other schemas. The best file has it as its whole schema, and the next
   * best declares it in its own text.
   */
  homeOf({ fullName }: NamedSchema): string {
    const entries = this.entriesFor(fullName);
    const isWholeSchema = ({ file, place }: Entry): boolean => !file.ownIdlNames && !place?.parent;
    const isInOwnText = ({ file }: Entry): boolean => file.ownIdlNames?.().has(fullName) ?? true;
    return (entries.find(isWholeSchema) ?? entries.find(isInOwnText) ?? entries[0]!).file.path;
  }

  /** The types that some definitions need from here, for the option `references`. */
  typesUsedBy(
    { types, namespace }: { types: unknown[]; namespace: string },
    options: ParseOptions,
  ): Schema[] {
    if (this.#entries.size === 0) return [];
    const parser = new CatalogParser(this, options);
    parser.declare(types, namespace, undefined);
    try {
      for (const type of types) parser.parse(type, namespace);
    } catch (error) {
      // A fault of the definitions themselves is reported, with its path, when they are parsed in earnest.
      if (parser.isInCatalog) throw error;
    }
    parser.finish();
    return parser.used;
  }
}

class CatalogParser extends ForwardParser {
  readonly used: SchemaNode[] = [];
  #nesting = 0;

  constructor(
    private readonly catalog: Catalog,
    options: ParseOptions,
  ) {
    super({ ...options, lenient: true });
  }

  get isInCatalog(): boolean {
    return this.#nesting > 0;
  }

  protected override *find(
    fullName: string,
    place: Place,
  ): Task<SchemaNode | undefined, SchemaNode> {
    let found = yield* super.find(fullName, place);
    if (found) return found;
    this.#nesting++;
    // Parsing every definition of the name is what finds two that differ.
    for (const entry of this.catalog.entriesFor(fullName))
      found = yield this.parseType(entry.definition, entry.namespace, entry.place);
    this.#nesting--;
    if (found) this.used.push(found);
    return found;
  }
}
