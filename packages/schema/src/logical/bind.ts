import type { BaseType, BoundLogicalType, LogicalType } from '../model/logical-type.js';
import type { SchemaNode } from '../model/schema.js';

/**
 * Finds the logical type for a schema. Returns undefined if it is unknown or invalid, and the
 * schema then behaves as its base type.
 */
export function bindLogicalType(
  schema: SchemaNode,
  types: readonly LogicalType[],
): BoundLogicalType | undefined {
  const { logicalType } = schema.attributes;
  if (logicalType === undefined) return undefined;
  for (const type of types) {
    if (type.name !== logicalType || !type.baseTypes.includes(schema.type as BaseType)) continue;
    if (schema.type === 'fixed' && schema.size !== (type.fixedSize ?? schema.size)) continue;
    const conversion = type.bind(schema);
    if (conversion) return { type, conversion };
  }
  return undefined;
}
