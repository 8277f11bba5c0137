import type { NamedSchema, ParseOptions, Schema, SchemaNode } from '@avrokit/schema';
import {
  type Declaration,
  ForwardParser,
  type Place,
  type Task,
} from '@avrokit/schema/internal/parse';
import type { Arguments } from '../arguments.js';
import { namesDeclaredIn } from './find-type.js';
import {
  declarationsIn,
  loadReferenceSources,
  referenceGroupsFor,
  type Source,
} from './sources.js';

/** The named types in the folders of `--references`, for one file. */
export async function loadReferences(path: string, args: Arguments): Promise<Catalog> {
  const catalog = new Catalog();
  for (const group of await referenceGroupsFor(path, args)) {
    catalog.add(await loadReferenceSources(group, [path], args), args);
  }
  return catalog;
}

/** A definition of a named type, and the file that has it. */
export interface Entry extends Declaration {
  readonly source: Source;
}

/** The named types of many files, which are parsed only if they are used. */
export class Catalog {
  readonly #entries = new Map<string, Entry[]>();

  /** Adds a group of files. A name that an earlier group has keeps its meaning. */
  add(sources: readonly Source[], args: Arguments): void {
    const earlier = new Set(this.#entries.keys());
    for (const source of sources) {
      for (const declaration of declarationsIn(source, args)) {
        if (earlier.has(declaration.fullName)) continue;
        const entries = this.#entries.get(declaration.fullName) ?? [];
        this.#entries.set(declaration.fullName, entries);
        entries.push({ ...declaration, source });
      }
    }
  }

  entriesFor(fullName: string): readonly Entry[] {
    return this.#entries.get(fullName) ?? [];
  }

  /** A type is repeated in all IDL that imports it, and may be in other schemas. Its home is the file that is about it. */
  homeOf({ name, fullName }: NamedSchema): string {
    const entries = this.entriesFor(fullName);
    const isOwnSchema = ({ source, place }: Entry): boolean => !source.idlText && !place?.parent;
    const declares = ({ source }: Entry): boolean =>
      namesDeclaredIn(source.idlText ?? '').includes(name);
    const isWrittenOut = (entry: Entry): boolean => !entry.source.idlText || declares(entry);
    return (entries.find(isOwnSchema) ?? entries.find(isWrittenOut) ?? entries[0]!).source.path;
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
