import { symbolIndexesOf } from '../model/indexes.js';
import { describeSchema, labelOf } from '../model/labels.js';
import type { SchemaNode, UnionSchema } from '../model/schema.js';
import { isBytes, isDetached } from '../support/bytes.js';
import { quote } from '../support/describe.js';
import { limitError } from '../support/limits.js';
import { isFloat, isInt, isLong } from '../support/number-ranges.js';
import { isObject } from '../support/objects.js';

/** Validates the outer level of a value. It does not check the values nested in it. */
export function hasShapeOf(schema: Exclude<SchemaNode, UnionSchema>, value: unknown): boolean {
  switch (schema.type) {
    case 'null':
      return value === null;
    case 'boolean':
    case 'string':
      return typeof value === schema.type;
    case 'int':
      return isInt(value);
    case 'long':
      return isLong(value);
    case 'float':
      return isFloat(value);
    case 'double':
      return typeof value === 'number';
    case 'bytes':
      return isBytes(value) && !isDetached(value);
    case 'fixed':
      return isBytes(value) && value.length === schema.size && !isDetached(value);
    case 'enum':
      return symbolIndexesOf(schema).has(value);
    case 'array':
      return Array.isArray(value);
    default:
      return isObject(value);
  }
}

const MAX_LISTED_SYMBOLS = 10;

/** Describes what a type expects, for an error message. The advice depends on the actual value. */
export function expectationOf(schema: SchemaNode, value: unknown): string {
  const name = describeSchema(schema);
  if (schema.type === 'fixed') return `${name} (${schema.size} bytes)`;
  if (schema.type === 'long' && Number.isInteger(value)) return 'long (a bigint, past 2^53)';
  if (schema.type === 'enum' && schema.symbols.length <= MAX_LISTED_SYMBOLS) {
    return `${name} (${schema.symbols.join(', ')})`;
  }
  if (schema.type !== 'union') return name;
  if (!schema.wrapped)
    return (
      schema.branches
        .map((type) =>
          type.logical ? `${type.logical.type.name} (${type.logical.type.kind})` : labelOf(type),
        )
        .join(' or ') || name
    );
  const example = schema.branches.find((branch) => branch.type !== 'null');
  if (!example) return name;
  const label = quote(labelOf(example));
  return `${name}, labelled like ${schema.tagged ? `{ type: ${label}, value: … }` : `{ ${label}: … }`}`;
}

/** Throws if a record, array or map already has `maxDepth` levels around it. */
export function checkValueDepth(depth: number, maxDepth: number): void {
  if (depth < maxDepth) return;
  throw limitError('the nesting of the value (is it cyclic?)', 'maxDepth', maxDepth);
}
