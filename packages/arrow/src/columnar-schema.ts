import { AvroError, type Conversion, type SchemaNode, standardLogicalTypes } from '@avrokit/schema';
import { bindLogicalType } from '@avrokit/schema/internal/logical';
import { labelOf } from '@avrokit/schema/internal/model';
import { limitError } from '@avrokit/schema/internal/options';

/**
 * A short schema can use one named type a billion times, through nested references. Arrow needs a
 * separate column for each use, so the number of columns is limited.
 */
const MAX_COLUMNS = 100_000;

const UNCHANGED: Conversion = { fromBase: (base) => base, toBase: (value) => value };

/**
 * Returns a copy of a schema that behaves the same whatever options it was parsed with. Every union
 * is wrapped. The standard logical types apply to schema resolution, but do not convert values.
 */
export function toColumnar(root: SchemaNode, maxDepth: number): SchemaNode {
  const ancestors = new Set<SchemaNode>();
  let columns = 0;

  function copy(schema: SchemaNode, path: string): SchemaNode {
    if (ancestors.has(schema)) {
      const reason = `${labelOf(schema)} holds itself, which Arrow has no type for; leave this field out of a reader schema`;
      throw new AvroError('INVALID_SCHEMA', reason, { path });
    }
    if (++columns > MAX_COLUMNS)
      throw new AvroError(
        'LIMIT_EXCEEDED',
        `the schema would make more than ${MAX_COLUMNS} columns`,
      );
    if (ancestors.size > maxDepth) throw limitError('the nesting', 'maxDepth', maxDepth);
    const type = bindLogicalType(schema, standardLogicalTypes)?.type;
    if (schema.type !== 'union') ancestors.add(schema);
    const members = membersOf(schema, path);
    ancestors.delete(schema);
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

/**
 * If the schema is a union of null and one other type, returns the other type. Arrow stores such a
 * union as a nullable column of that type.
 */
export function nonNullBranchOf(schema: SchemaNode): SchemaNode | undefined {
  if (schema.type !== 'union' || schema.branches.length !== 2) return undefined;
  return schema.branches[1 - schema.branches.findIndex(({ type }) => type === 'null')];
}

/** The name of the only column when the file's schema is not a record. */
export const SINGLE_COLUMN_NAME = 'value';
