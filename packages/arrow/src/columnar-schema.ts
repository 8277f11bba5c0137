import { AvroError, type Conversion, type SchemaNode, standardLogicalTypes } from '@avrokit/schema';
import { bindLogicalType } from '@avrokit/schema/internal/logical';
import { labelOf } from '@avrokit/schema/internal/model';
import { limitError } from '@avrokit/schema/internal/options';

/** A few lines of schema can name one type a billion times over, and Arrow has a column for each. */
const MAX_COLUMNS = 100_000;

const UNCHANGED: Conversion = { fromBase: (base) => base, toBase: (value) => value };

/**
 * A copy of a schema whose meaning does not depend on how it was parsed: each union is wrapped, and each
 * standard logical type applies to resolution but leaves its values as they are stored.
 */
export function toColumnar(root: SchemaNode, maxDepth: number): SchemaNode {
  const around = new Set<SchemaNode>();
  let columns = 0;

  function copy(schema: SchemaNode, path: string): SchemaNode {
    if (around.has(schema)) {
      const reason = `${labelOf(schema)} holds itself, which Arrow has no type for; leave this field out of a reader schema`;
      throw new AvroError('INVALID_SCHEMA', reason, { path });
    }
    if (++columns > MAX_COLUMNS)
      throw new AvroError(
        'LIMIT_EXCEEDED',
        `the schema would make more than ${MAX_COLUMNS} columns`,
      );
    if (around.size > maxDepth) throw limitError('the nesting', 'maxDepth', maxDepth);
    const type = bindLogicalType(schema, standardLogicalTypes)?.type;
    if (schema.type !== 'union') around.add(schema);
    const members = membersOf(schema, path);
    around.delete(schema);
    const logical = type && { type, conversion: UNCHANGED };
    return Object.freeze({
      ...schema,
      ...members,
      logical,
      logicalTypes: standardLogicalTypes,
    });
  }

  function membersOf(schema: SchemaNode, path: string): object {
    switch (schema.type) {
      case 'record':
        return {
          fields: schema.fields.map((field) => ({
            ...field,
            type: copy(field.type, pathTo(path, field.name)),
          })),
        };
      case 'array':
        return { items: copy(schema.items, path) };
      case 'map':
        return { values: copy(schema.values, path) };
      case 'union':
        return {
          branches: schema.branches.map((branch) => copy(branch, path)),
          wrapped: true,
          tagged: undefined,
        };
      default:
        return schema.type === 'long' ? { mode: 'auto' } : {};
    }
  }

  return copy(root, '');
}

export function pathTo(parent: string, name: string): string {
  return parent ? `${parent}.${name}` : name;
}

/** The other branch, if a schema is a union of null and one type. Arrow has that as the type, with validity. */
export function optionalOf(schema: SchemaNode): SchemaNode | undefined {
  if (schema.type !== 'union' || schema.branches.length !== 2) return undefined;
  return schema.branches[1 - schema.branches.findIndex(({ type }) => type === 'null')];
}

/** The name of the one column of a file whose records are not of a record type. */
export const LONE_COLUMN = 'value';
