import { type Json, stringifyJson } from '../json/json.js';
import { isNamed } from '../model/labels.js';
import type { NamedSchema, SchemaNode } from '../model/schema.js';
import { nodesOf } from '../model/walk.js';
import { canonicalForm } from '../print/canonical-form.js';

/**
 * Whether two definitions of one name have the same meaning. Their docs and custom attributes may
 * differ.
 */
export function areEquivalent(a: NamedSchema, b: NamedSchema): boolean {
  return a === b || stringifyJson(meaningOf(a)) === stringifyJson(meaningOf(b));
}

/**
 * Whether two schemas give the same meaning to the same bytes. They must have the same layout and
 * the same logical types.
 */
export function haveSameEncoding(a: SchemaNode, b: SchemaNode): boolean {
  const annotations = (schema: SchemaNode): string =>
    stringifyJson(nodesOf([schema]).map(annotationOf));
  if (a === b) return true;
  return canonicalForm(a) === canonicalForm(b) && annotations(a) === annotations(b);
}

function annotationOf({ attributes }: SchemaNode): Json {
  const { logicalType = null, precision = null, scale = 0 } = attributes;
  return [logicalType, precision, scale];
}

function meaningOf(schema: SchemaNode): Json {
  return [schema.type, annotationOf(schema), contentOf(schema)];
}

function contentOf(schema: SchemaNode): Json {
  const inner = (child: SchemaNode): Json => (isNamed(child) ? child.fullName : meaningOf(child));
  switch (schema.type) {
    case 'record':
      return schema.fields.map((field) => [
        field.name,
        field.order,
        inner(field.type),
        // The clone drops the spellings of numbers, so that `0` and `0.0` compare as equal.
        { default: structuredClone(field.default) },
      ]);
    case 'enum':
      return [schema.symbols, schema.default ?? null];
    case 'fixed':
      return schema.size;
    case 'array':
      return inner(schema.items);
    case 'map':
      return inner(schema.values);
    case 'union':
      return schema.branches.map(inner);
    default:
      return null;
  }
}
