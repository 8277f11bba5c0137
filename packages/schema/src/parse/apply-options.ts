import { bindLogicalType } from '../logical/bind.js';
import { kindOfBranch } from '../model/kinds.js';
import { isPrimitiveName } from '../model/names.js';
import type { SchemaNode, UnionSchema } from '../model/schema.js';
import type { ValueOptions } from './options.js';

/**
 * Records on a new type how the value options affect its values. Call this before the type is
 * frozen.
 */
export function applyValueOptions(schema: SchemaNode, options: ValueOptions): void {
  const { logicalTypes, long = 'auto', unknownFields, bytes } = options;
  const { type } = schema;
  const logical = logicalTypes && bindLogicalType(schema, logicalTypes);
  if (logical) Object.assign(schema, { logical });
  if (logicalTypes && isPrimitiveName(type))
    Object.defineProperty(schema, 'logicalTypes', { value: logicalTypes });
  if (type === 'long') Object.assign(schema, { mode: logical ? 'auto' : long });
  if (type === 'record' && unknownFields === 'error') Object.assign(schema, { unknownFields });
  if ((type === 'bytes' || type === 'fixed') && bytes === 'buffer')
    Object.assign(schema, { asBuffer: true });
}

/** Decides whether a union's values are labelled, and how. The branches must be fully parsed. */
export function wrappingOf(
  { branches }: UnionSchema,
  { unions = 'auto' }: ValueOptions,
): Pick<UnionSchema, 'wrapped' | 'tagged'> {
  if (unions === 'wrapped' || unions === 'bare') return { wrapped: unions === 'wrapped' };
  const wrapped = new Set(branches.map(kindOfBranch)).size < branches.length;
  return wrapped && unions === 'tagged' ? { wrapped, tagged: true } : { wrapped };
}
