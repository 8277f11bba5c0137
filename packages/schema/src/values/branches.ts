import { cacheBySchema } from '../model/cache-by-schema.js';
import { kindOfBranch, kindOfValue, type ValueKind } from '../model/kinds.js';
import { labelOf } from '../model/labels.js';
import type { UnionSchema } from '../model/schema.js';
import { isObject, type Properties } from '../support/objects.js';
import { fieldNamesOf, findLabel } from './record-guard.js';

type FindCandidates = (value: unknown) => readonly number[];

/** Finds the branches that a value may belong to. Only a `bare` union can have several matches. */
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
  const objects = indexes.get('object') ?? [];
  const only = objects.length === 1 ? branches[objects[0]!]! : undefined;
  if (only?.type !== 'record' || only.logical)
    return (value) => indexes.get(kindOfValue(value)) ?? [];
  // Reject a labelled value such as `{ string: 'a' }`. The record branch would otherwise accept it
  // as a record and drop its content.
  const names = fieldNamesOf(only);
  return (value) => {
    const kind = kindOfValue(value);
    if (kind === 'object' && findLabel(only, value as Properties, names, branches)) return [];
    return indexes.get(kind) ?? [];
  };
}

function byLabel(union: UnionSchema): FindCandidates {
  const indexes = new Map<unknown, number[]>(
    union.branches.map((branch, index) => [
      branch.type === 'null' ? null : labelOf(branch),
      [index],
    ]),
  );
  const labelIn = labelFinderOf(union);
  return (value) => indexes.get(value === null ? null : labelIn(value)) ?? [];
}

/** Finds the label around a value of a wrapped union. */
export function labelFinderOf({ tagged }: UnionSchema): (value: unknown) => string | undefined {
  return tagged ? tagIn : onlyKeyOf;
}

function tagIn(value: unknown): string | undefined {
  return isObject(value) && typeof value.type === 'string' ? value.type : undefined;
}

/** Uses for-in, which allocates nothing. `Object.keys` would allocate an array for each value. */
function onlyKeyOf(value: unknown): string | undefined {
  // `isObject` is avoided here. Each label creates a different object shape, and `isObject` becomes
  // slow after it has seen many shapes.
  if (typeof value !== 'object' || Array.isArray(value) || ArrayBuffer.isView(value))
    return undefined;
  let only: string | undefined;
  for (const key in value) {
    if (!Object.prototype.hasOwnProperty.call(value, key)) continue;
    if (only !== undefined) return undefined;
    only = key;
  }
  return only;
}

/**
 * Returns the index of the null branch in an unwrapped union of null and one other type, which is
 * the most common union. Returns -1 for any other union.
 */
export function nullIndexIfOptional({ branches, wrapped }: UnionSchema): number {
  if (wrapped || branches.length !== 2) return -1;
  return branches.findIndex((branch) => branch.type === 'null' && !branch.logical);
}
