import { isNamed } from './labels.js';
import type { NamedSchema, SchemaNode } from './schema.js';

/** The types directly inside a type. */
export function childrenOf(schema: SchemaNode): readonly SchemaNode[] {
  if (schema.type === 'record') return schema.fields.map((field) => field.type);
  if (schema.type === 'union') return schema.branches;
  if (schema.type === 'array') return [schema.items];
  return schema.type === 'map' ? [schema.values] : [];
}

/** Returns the given schemas and all the types nested in them, each once, outermost first. */
export function nodesOf(schemas: readonly SchemaNode[]): SchemaNode[] {
  const seen = new Set(schemas);
  for (const schema of seen) for (const child of childrenOf(schema)) seen.add(child);
  return [...seen];
}

/** Every named type in the given schemas, each once. */
export function namedTypesOf(schemas: readonly SchemaNode[]): NamedSchema[] {
  return nodesOf(schemas).filter(isNamed);
}

/** Returns the type itself if it is named. Otherwise returns the outermost named types in it. */
export function outermostNamedTypes(type: SchemaNode): NamedSchema[] {
  return isNamed(type) ? [type] : childrenOf(type).flatMap(outermostNamedTypes);
}
