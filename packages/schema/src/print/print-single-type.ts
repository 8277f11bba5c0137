import type { Json } from '../json/json.js';
import type { NamedSchema, SchemaNode } from '../model/schema.js';
import { SchemaPrinter } from './schema-printer.js';

/**
 * Prints the JSON of one type, referring to every other named type by its full name. Also returns
 * the types that the JSON refers to.
 */
export function printSingleType(schema: SchemaNode): { json: Json; uses: NamedSchema[] } {
  const printer = new SingleTypePrinter(schema);
  return { json: printer.print(schema), uses: [...printer.uses] };
}

class SingleTypePrinter extends SchemaPrinter {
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
