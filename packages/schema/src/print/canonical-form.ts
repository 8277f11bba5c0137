import { checkSchema } from '../model/check-schema.js';
import { isNamed } from '../model/labels.js';
import type { Schema, SchemaNode } from '../model/schema.js';
import { runTask, type Task } from '../support/task.js';

/**
 * Returns the Parsing Canonical Form, which is the same text for all schemas with the same binary
 * layout. It omits defaults, aliases and logical types, so it cannot replace the schema.
 */
export function canonicalForm(schema: Schema): string {
  checkSchema(schema);
  return runTask(print(schema, new Set()));
}

function* print(schema: SchemaNode, defined: Set<SchemaNode>): Task<string> {
  const parts: string[] = [];
  let head = `{"type":"${schema.type}"`;
  if (isNamed(schema)) {
    const name = JSON.stringify(schema.fullName);
    if (defined.has(schema)) return name;
    defined.add(schema);
    head = `{"name":${name},"type":"${schema.type}"`;
  }
  switch (schema.type) {
    case 'record':
      for (const { name, type } of schema.fields) {
        parts.push(`{"name":${JSON.stringify(name)},"type":${yield print(type, defined)}}`);
      }
      return `${head},"fields":[${parts.join()}]}`;
    case 'enum':
      return `${head},"symbols":${JSON.stringify(schema.symbols)}}`;
    case 'fixed':
      return `${head},"size":${schema.size}}`;
    case 'array':
      return `${head},"items":${yield print(schema.items, defined)}}`;
    case 'map':
      return `${head},"values":${yield print(schema.values, defined)}}`;
    case 'union':
      for (const branch of schema.branches) parts.push(yield print(branch, defined));
      return `[${parts.join()}]`;
    default:
      return `"${schema.type}"`;
  }
}
