import type { SchemaNode } from './schema.js';
import type { ValueKind } from './values.js';

/** The kind of JavaScript value that each type has when no logical type applies. */
export const BASE_KINDS = {
  null: 'null',
  boolean: 'boolean',
  int: 'number',
  long: 'number',
  float: 'number',
  double: 'number',
  string: 'string',
  enum: 'string',
  bytes: 'bytes',
  fixed: 'bytes',
  array: 'array',
  map: 'object',
  record: 'object',
} as const;

/** The kind of JavaScript value that a union's branch decodes to. */
export function kindOfBranch(branch: SchemaNode): ValueKind {
  return branch.logical?.type.kind ?? BASE_KINDS[branch.type as keyof typeof BASE_KINDS];
}
