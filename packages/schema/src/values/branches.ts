import { cacheBySchema } from '../model/cache-by-schema.js';
import { kindOfBranch, kindOfValue, type ValueKind } from '../model/kinds.js';
import { labelOf } from '../model/labels.js';
import type { UnionSchema } from '../model/schema.js';
import { isObject, type Properties } from '../support/objects.js';
import { fieldNamesOf, findLabel } from './record-guard.js';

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
  const objects = indexes.get('object') ?? [];
  const only = objects.length === 1 ? branches[objects[0]!]! : undefined;
  if (only?.type !== 'record' || only.logical)
    return (value) => indexes.get(kindOfValue(value)) ?? [];
  // The record would take `{ string: 'a' }` for one of its own values, and drop what it holds.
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

/** for-in allocates nothing, where `Object.keys` makes an array for each value. */
function onlyKeyOf(value: unknown): string | undefined {
  // Each label makes another shape of object, and `isObject` is slow once it has seen many.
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

/** For the commonest union, of null and one other type, where null stands. Otherwise -1. */
export function nullIndexIfOptional({ branches, wrapped }: UnionSchema): number {
  if (wrapped || branches.length !== 2) return -1;
  return branches.findIndex((branch) => branch.type === 'null' && !branch.logical);
}
