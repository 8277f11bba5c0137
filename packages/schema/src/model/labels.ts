import type { NamedSchema, SchemaNode } from './schema.js';

/** Whether a type is a record, an enum or a fixed. */
export function isNamed(schema: SchemaNode): schema is NamedSchema {
  return 'fullName' in schema;
}

/** Returns the label of a type in a union: the full name of a named type, and otherwise `type`. */
export function labelOf(schema: SchemaNode): string {
  return isNamed(schema) ? schema.fullName : schema.type;
}

/** Describes a type for an error message: `double`, `record shop.Order`, `null or int`. */
export function describeSchema(schema: SchemaNode): string {
  if (schema.type === 'union') return schema.branches.map(labelOf).join(' or ') || 'nothing';
  return isNamed(schema) ? `${schema.type} ${schema.fullName}` : schema.type;
}
