import type { Json } from '../json/json.js';
import type { NamedSchema, SchemaNode } from '../model/schema.js';
import { SchemaPrinter } from './schema-printer.js';

/** The JSON of a type in which every other named type stands by its full name, and those types. */
export function printAlone(schema: SchemaNode): { json: Json; uses: NamedSchema[] } {
  const printer = new LonePrinter(schema);
  return { json: printer.print(schema), uses: [...printer.uses] };
}

class LonePrinter extends SchemaPrinter {
  readonly uses = new Set<NamedSchema>();

  constructor(private readonly root: SchemaNode) {
    super();
  }

  protected override referenceTo(schema: NamedSchema, enclosing: string): string | undefined {
    if (schema !== this.root) this.uses.add(schema);
    else if (!this.has(schema)) return undefined;
    return enclosing && !schema.namespace ? `.${schema.name}` : schema.fullName;
  }
}
