import { bindLogicalType } from '../logical/bind.js';
import { kindOfBranch } from '../model/kinds.js';
import { isPrimitiveName } from '../model/names.js';
import type { SchemaNode, UnionSchema } from '../model/schema.js';
import type { ValueOptions } from './options.js';

/** Notes on a new type, before it is frozen, what the value options make of its values. */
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

/** Whether and how a union's values name their branch. Its branches must be complete. */
export function formOfUnion(
  { branches }: UnionSchema,
  { unions = 'auto' }: ValueOptions,
): Pick<UnionSchema, 'wrapped' | 'tagged'> {
  if (unions === 'wrapped' || unions === 'bare') return { wrapped: unions === 'wrapped' };
  const wrapped = new Set(branches.map(kindOfBranch)).size < branches.length;
  return wrapped && unions === 'tagged' ? { wrapped, tagged: true } : { wrapped };
}
