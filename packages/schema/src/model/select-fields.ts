import { quote } from '../support/describe.js';
import { AvroError } from '../support/error.js';
import { didYouMean } from '../support/nearest-name.js';
import type { Field, Schema, SchemaNode } from './schema.js';
import { childrenOf } from './walk.js';

/**
 * Returns a reader's schema that has only the fields with the given paths, in that order. A dot in
 * a path leads into a record, also through unions, arrays and maps. An unknown path is an error.
 */
export function selectFields(schema: Schema, paths: readonly string[]): Schema {
  checkPaths([schema], paths, '');
  return keepPaths(schema, paths);
}

/**
 * Copies the schema's nodes instead of printing and parsing a new definition. A record that is used
 * in two places may keep different fields in each place, which the text of a schema cannot express.
 */
function keepPaths(schema: SchemaNode, paths: readonly string[]): SchemaNode {
  switch (schema.type) {
    case 'union':
      return Object.freeze({
        ...schema,
        branches: schema.branches.map((branch) => keepPaths(branch, paths)),
      });
    case 'array':
      return Object.freeze({ ...schema, items: keepPaths(schema.items, paths) });
    case 'map':
      return Object.freeze({ ...schema, values: keepPaths(schema.values, paths) });
    case 'record': {
      const fields = [
        ...new Set(
          paths.flatMap((path) => schema.fields.filter(({ name }) => startsWithField(path, name))),
        ),
      ].map((field) =>
        paths.includes(field.name)
          ? field
          : Object.freeze({ ...field, type: keepPaths(field.type, pathsBelow(paths, field.name)) }),
      );
      return Object.freeze({ ...schema, fields });
    }
    default:
      return schema;
  }
}

function startsWithField(path: string, name: string): boolean {
  return path === name || path.startsWith(`${name}.`);
}

function pathsBelow(paths: readonly string[], name: string): string[] {
  return paths
    .filter((path) => path.startsWith(`${name}.`))
    .map((path) => path.slice(name.length + 1));
}

function fieldsWithin(schema: SchemaNode): readonly Field[] {
  return schema.type === 'record' ? schema.fields : childrenOf(schema).flatMap(fieldsWithin);
}

function checkPaths(types: readonly SchemaNode[], paths: readonly string[], prefix: string): void {
  const fields = types.flatMap(fieldsWithin);
  for (const path of paths) {
    const found = fields.filter(({ name }) => startsWithField(path, name));
    const name = found[0]?.name;
    if (name === undefined) {
      const advice = didYouMean(
        path.split('.')[0]!,
        fields.map((field) => field.name),
      );
      throw new AvroError(
        'INVALID_ARGUMENT',
        `the schema has no field ${quote(prefix + path)}${advice}`,
      );
    }
    if (!found.some((field) => field.name === path))
      checkPaths(
        found.map(({ type }) => type),
        pathsBelow([path], name),
        `${prefix}${name}.`,
      );
  }
}
