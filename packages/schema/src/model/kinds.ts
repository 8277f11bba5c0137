import { isBytes } from '../support/bytes.js';
import { tagOf } from '../support/tag.js';
import type { SchemaNode } from './schema.js';

/** The kinds of JavaScript value that distinguish a union's branches. `number` includes bigint. */
export type ValueKind =
  'null' | 'boolean' | 'number' | 'string' | 'bytes' | 'array' | 'object' | 'date';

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

/** Returns the kind of a value, or undefined if no schema accepts values of its JavaScript type. */
export function kindOfValue(value: unknown): ValueKind | undefined {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value !== 'object') return undefined;
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'array';
  if (value.constructor === Object) return 'object';
  if (isBytes(value)) return 'bytes';
  return tagOf(value) === 'Date' ? 'date' : 'object';
}
