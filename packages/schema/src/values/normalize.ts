import type { SchemaNode } from '../model/schema.js';
import { getField, type Properties } from '../support/objects.js';
import { outputConversionOf } from './buffers.js';
import { createBranchSelector } from './choose-branch.js';
import { fallbackOf } from './defaults.js';
import { toLongMode } from './numbers.js';
import { unwrapBranch, wrapBranch } from './wrapping.js';

/** Returns a valid value as it would be after encoding and decoding. */
export function normalize(schema: SchemaNode, value: unknown, maxDepth: number): unknown {
  const base = normalizeBase(
    schema,
    schema.logical ? schema.logical.conversion.toBase(value) : value,
    maxDepth,
  );
  const conversion = outputConversionOf(schema);
  return conversion ? conversion.fromBase(base) : base;
}

function normalizeBase(schema: SchemaNode, value: unknown, maxDepth: number): unknown {
  switch (schema.type) {
    case 'int':
      return (value as number) | 0;
    case 'long':
      return toLongMode(value as number | bigint, schema.mode);
    case 'float':
      return Math.fround(value as number);
    case 'bytes':
    case 'fixed':
      return new Uint8Array(value as Uint8Array);
    case 'array':
      return (value as unknown[]).map((item) => normalize(schema.items, item, maxDepth));
    case 'map':
      return Object.fromEntries(
        Object.entries(value as Properties).map(([key, item]) => [
          key,
          normalize(schema.values, item, maxDepth),
        ]),
      );
    case 'record':
      return Object.fromEntries(
        schema.fields.map((field) => {
          const given = getField(value as Properties, field.name);
          return [
            field.name,
            given === undefined ? fallbackOf(field)!() : normalize(field.type, given, maxDepth),
          ];
        }),
      );
    case 'union': {
      const index = createBranchSelector(schema)(value, maxDepth);
      const branch = schema.branches[index]!;
      return wrapBranch(
        schema,
        branch,
        normalize(branch, unwrapBranch(schema, index, value), maxDepth),
      );
    }
    default:
      return value;
  }
}
