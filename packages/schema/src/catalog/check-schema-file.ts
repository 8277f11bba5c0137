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

/**
 * Validates one schema file, which may use types from the other files in the catalog. The file's
 * own types take precedence.
 */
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
 * Parses a record from another file only if a default value needs the record's fields. The other
 * file is validated separately. Following every reference would take time that is quadratic in the
 * number of files.
 */
class ShallowParser extends ForwardParser {
  constructor(
    private readonly path: string,
    private readonly catalog: Catalog,
    options: ParseOptions,
    private readonly stubs = new Map<string, SchemaNode>(),
  ) {
    super(options);
  }

  protected override *find(
    fullName: string,
    place: Place,
  ): Task<SchemaNode | undefined, SchemaNode> {
    const known = (yield* super.find(fullName, place)) ?? this.stubs.get(fullName);
    if (known) return known;
    const entry = this.catalog.entriesFor(fullName).find(({ file }) => file.path !== this.path);
    if (entry) this.stubs.set(fullName, this.#createStub(entry));
    return this.stubs.get(fullName);
  }

  #createStub({ fullName, definition, namespace, place }: Entry): SchemaNode {
    const parseInFull = lazily(() => {
      const other = new ShallowParser(
        '',
        this.catalog,
        { ...this.options, lenient: true },
        this.stubs,
      );
      return other.parse(definition, namespace, place);
    });
    if (definition.type === 'enum' || definition.type === 'fixed') return parseInFull();
    return {
      type: 'record',
      ...qualifyName(fullName, ''),
      aliases: [],
      isError: definition.type === 'error',
      attributes: {},
      get fields() {
        return (parseInFull() as RecordSchema).fields;
      },
    };
  }
}
