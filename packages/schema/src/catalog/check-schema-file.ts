import { qualifyName } from '../model/names.js';
import type { RecordSchema, SchemaNode } from '../model/schema.js';
import type { Place } from '../parse/attributes.js';
import { ForwardParser } from '../parse/forward-parser.js';
import { withLenientAdvice } from '../parse/lenient.js';
import type { ParseOptions } from '../parse/options.js';
import { readDefinition } from '../parse/read-definition.js';
import { lazily } from '../support/lazily.js';
import type { Task } from '../support/task.js';
import type { Catalog, Entry } from './catalog.js';

/** Checks one schema file, which may use the types of the others. Its own come first. */
export function checkSchemaFile(
  path: string,
  text: string,
  catalog: Catalog,
  options: ParseOptions,
): void {
  withLenientAdvice(options, (rules) => {
    const parser = new ShallowParser(path, catalog, rules);
    const json = readDefinition(text, rules);
    if (rules.lenient) parser.declare(json, '', undefined);
    parser.parse(json);
    parser.finish();
  });
}

/**
 * Goes into another file's record only if a default needs its fields. That file has a check of its
 * own, and following every reference would take time in the square of a folder's size.
 */
class ShallowParser extends ForwardParser {
  constructor(
    private readonly path: string,
    private readonly catalog: Catalog,
    options: ParseOptions,
    private readonly outlines = new Map<string, SchemaNode>(),
  ) {
    super(options);
  }

  protected override *find(
    fullName: string,
    place: Place,
  ): Task<SchemaNode | undefined, SchemaNode> {
    const known = (yield* super.find(fullName, place)) ?? this.outlines.get(fullName);
    if (known) return known;
    const entry = this.catalog.entriesFor(fullName).find(({ file }) => file.path !== this.path);
    if (entry) this.outlines.set(fullName, this.#outlineOf(entry));
    return this.outlines.get(fullName);
  }

  #outlineOf({ fullName, definition, namespace, place }: Entry): SchemaNode {
    const whole = lazily(() => {
      const other = new ShallowParser(
        '',
        this.catalog,
        { ...this.options, lenient: true },
        this.outlines,
      );
      return other.parse(definition, namespace, place);
    });
    if (definition.type === 'enum' || definition.type === 'fixed') return whole();
    return {
      type: 'record',
      ...qualifyName(fullName, ''),
      aliases: [],
      isError: definition.type === 'error',
      attributes: {},
      get fields() {
        return (whole() as RecordSchema).fields;
      },
    };
  }
}
