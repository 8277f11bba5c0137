import { cacheBySchema } from './cache-by-schema.js';
import { labelOf } from './labels.js';
import type { EnumSchema, UnionSchema } from './schema.js';

/** The index of each symbol of an enum. */
export const symbolIndexesOf: (schema: EnumSchema) => ReadonlyMap<unknown, number> =
  /* @__PURE__ */ cacheBySchema(({ symbols }) => new Map(symbols.map((symbol, i) => [symbol, i])));

/** The index of each branch of a union, by label. */
export const labelIndexesOf: (union: UnionSchema) => ReadonlyMap<unknown, number> =
  /* @__PURE__ */ cacheBySchema(({ branches }) => new Map(branches.map((b, i) => [labelOf(b), i])));
