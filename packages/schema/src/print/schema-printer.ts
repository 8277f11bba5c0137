import type { Json, JsonObject } from '../json/json.js';
import { withSpellings } from '../json/spellings.js';
import { isNamed } from '../model/labels.js';
import { isPrimitiveName, qualifyName } from '../model/names.js';
import type { Field, NamedSchema, SchemaNode } from '../model/schema.js';
import { runTask, type Task } from '../support/task.js';

/** Turns schemas into JSON values. It defines each named type once, and refers to it after that. */
export class SchemaPrinter {
  readonly #defined = new Set<string>();

  /** Returns the JSON of a type that appears in the namespace `enclosing`. */
  print(schema: SchemaNode, enclosing = ''): Json {
    return runTask(this.#type(schema, enclosing));
  }

  /** The JSON of a record's fields or a message's parameters. */
  printFields(fields: readonly Field[], enclosing: string): Json {
    return runTask(this.#fields(fields, enclosing));
  }

  /** Whether a type has been printed in full already. */
  has(schema: NamedSchema): boolean {
    return this.#defined.has(schema.fullName);
  }

  /** Returns the name to print for a type, or undefined if its definition should be printed. */
  protected referenceTo(schema: NamedSchema, enclosing: string): string | undefined {
    if (!this.has(schema)) return undefined;
    const { name, namespace, fullName } = schema;
    // Without the leading dot, the name would refer to the type in the enclosing namespace.
    if (!namespace && enclosing && this.#defined.has(`${enclosing}.${name}`)) return `.${name}`;
    return namespace === enclosing && !isPrimitiveName(name) ? name : fullName;
  }

  *#type(schema: SchemaNode, enclosing: string): Task<Json> {
    if (isNamed(schema)) return yield this.#named(schema, enclosing);
    const { type, attributes } = schema;
    switch (type) {
      case 'union': {
        const branches: Json[] = [];
        for (const branch of schema.branches) branches.push(yield this.#type(branch, enclosing));
        return branches;
      }
      case 'array':
        return withAttributes({ type, items: yield this.#type(schema.items, enclosing) }, schema);
      case 'map':
        return withAttributes({ type, values: yield this.#type(schema.values, enclosing) }, schema);
      default:
        return Object.keys(attributes).length > 0 ? withAttributes({ type }, schema) : type;
    }
  }

  *#fields(fields: readonly Field[], enclosing: string): Task<Json> {
    const printed: Json[] = [];
    for (const field of fields) {
      const own = {
        name: field.name,
        type: yield this.#type(field.type, enclosing),
        doc: field.doc,
        default: field.default,
        order: field.order === 'ascending' ? undefined : field.order,
        aliases: field.aliases.length > 0 ? field.aliases : undefined,
      };
      printed.push(withSpellings(withAttributes(own, field), field));
    }
    return printed;
  }

  *#named(schema: NamedSchema, enclosing: string): Task<Json> {
    const { name, namespace, fullName } = schema;
    const reference = this.referenceTo(schema, enclosing);
    if (reference !== undefined) return reference;
    this.#defined.add(fullName);
    const aliases = schema.aliases.map((alias) => {
      const parts = qualifyName(alias, '');
      return parts.namespace === namespace ? parts.name : `${parts.namespace}.${parts.name}`;
    });
    const own = {
      type: schema.type === 'record' && schema.isError ? 'error' : schema.type,
      name,
      namespace: namespace === enclosing ? undefined : namespace,
      doc: schema.doc,
      aliases: aliases.length > 0 ? aliases : undefined,
      ...(schema.type === 'fixed' && { size: schema.size }),
      ...(schema.type === 'enum' && { symbols: schema.symbols, default: schema.default }),
      ...(schema.type === 'record' && { fields: yield this.#fields(schema.fields, namespace) }),
    };
    return withAttributes(own, schema);
  }
}

/** Adds to `own` the attributes that have no member in the model, as they were written. */
export function withAttributes(
  own: JsonObject,
  { attributes }: { attributes: JsonObject },
): JsonObject {
  return withSpellings({ ...own, ...attributes }, attributes);
}
