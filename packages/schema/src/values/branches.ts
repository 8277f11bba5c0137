import { cacheBySchema } from '../model/cache-by-schema.js';
import { kindOfBranch, kindOfValue, type ValueKind } from '../model/kinds.js';
import { labelOf } from '../model/labels.js';
import type { UnionSchema } from '../model/schema.js';
import { isObject } from '../support/objects.js';

type FindCandidates = (value: unknown) => readonly number[];

/** Finds the branches that a value may belong to. Only a `bare` union can give more than one. */
export const candidateFinderOf: (union: UnionSchema) => FindCandidates =
  /* @__PURE__ */ cacheBySchema((union) => (union.wrapped ? byLabel(union) : byKind(union)));

function byKind({ branches }: UnionSchema): FindCandidates {
  const indexes = new Map<ValueKind | undefined, number[]>();
  branches.forEach((branch, index) => {
    const kind = kindOfBranch(branch);
    if (!indexes.get(kind)?.push(index)) indexes.set(kind, [index]);
  });
  branches.forEach((branch, index) => {
    const kind = branch.logical?.type.alsoAccepts;
    if (kind && !indexes.has(kind)) indexes.set(kind, [index]);
  });
  return (value) => indexes.get(kindOfValue(value)) ?? [];
}

function byLabel({ branches }: UnionSchema): FindCandidates {
  const indexes = new Map<unknown, number[]>(
    branches.map((branch, index) => [branch.type === 'null' ? null : labelOf(branch), [index]]),
  );
  return (value) => indexes.get(value === null ? null : onlyKeyOf(value)) ?? [];
}

function onlyKeyOf(value: unknown): string | undefined {
  const keys = isObject(value) ? Object.keys(value) : [];
  return keys.length === 1 ? keys[0] : undefined;
}

/** The value inside a union's value, given its branch. */
export function unwrapBranch(union: UnionSchema, index: number, value: unknown): unknown {
  if (!union.wrapped || value === null) return value;
  return (value as Record<string, unknown>)[labelOf(union.branches[index]!)];
}

/** For the commonest union, of null and one other type, where null stands. Otherwise -1. */
export function nullIndexIfOptional({ branches, wrapped }: UnionSchema): number {
  if (wrapped || branches.length !== 2) return -1;
  return branches.findIndex((branch) => branch.type === 'null' && !branch.logical);
}
