import type { Field, Schema, SchemaNode } from '@avrokit/schema';
import { didYouMean, quote } from '@avrokit/schema/internal/errors';
import { childrenOf } from '@avrokit/schema/internal/model';
import type { Arguments } from '../arguments.js';
import { type Flags, UsageError } from '../command.js';

export const FIELDS_FLAGS: Flags = {
  fields: {
    value: 'A,B.C',
    help: 'Keep only these fields. A dot leads into a record, also through unions, arrays and maps.',
  },
};

/** The schema with only the fields that `--fields` names, in that order. */
export function projectFields(schema: Schema, args: Arguments): Schema {
  if (!args.has('fields')) return schema;
  const paths = args.all('fields').flatMap((list) => list.split(',').map((path) => path.trim()));
  if (paths.includes('')) throw new UsageError('--fields takes names with commas between them');
  checkPaths([schema], paths, '');
  return project(schema, paths);
}

/** One record may be cut in two ways in two places, which a schema's text could not say. So this copies nodes. */
function project(schema: SchemaNode, paths: readonly string[]): SchemaNode {
  switch (schema.type) {
    case 'union':
      return Object.freeze({
        ...schema,
        branches: schema.branches.map((branch) => project(branch, paths)),
      });
    case 'array':
      return Object.freeze({ ...schema, items: project(schema.items, paths) });
    case 'map':
      return Object.freeze({ ...schema, values: project(schema.values, paths) });
    case 'record': {
      const fields = [
        ...new Set(
          paths.flatMap((path) => schema.fields.filter(({ name }) => leadsTo(path, name))),
        ),
      ].map((field) =>
        paths.includes(field.name)
          ? field
          : Object.freeze({ ...field, type: project(field.type, pathsBelow(paths, field.name)) }),
      );
      return Object.freeze({ ...schema, fields });
    }
    default:
      return schema;
  }
}

function leadsTo(path: string, name: string): boolean {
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

function checkPaths(types: readonly SchemaNode[], paths: readonly string[], above: string): void {
  const fields = types.flatMap(fieldsWithin);
  for (const path of paths) {
    const found = fields.filter(({ name }) => leadsTo(path, name));
    const name = found[0]?.name;
    if (name === undefined) {
      const advice = didYouMean(
        path.split('.')[0]!,
        fields.map((field) => field.name),
      );
      throw new Error(`the schema has no field ${quote(above + path)}${advice}`);
    }
    if (!found.some((field) => field.name === path))
      checkPaths(
        found.map(({ type }) => type),
        pathsBelow([path], name),
        `${above}${name}.`,
      );
  }
}
