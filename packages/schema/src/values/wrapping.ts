import { labelOf } from '../model/labels.js';
import type { SchemaNode, UnionSchema } from '../model/schema.js';
import { setOwn } from '../support/objects.js';

/** Returns a union's value without its label, given the index of its branch. */
export function unwrapBranch(union: UnionSchema, index: number, value: unknown): unknown {
  if (!union.wrapped || value === null) return value;
  return (value as Record<string, unknown>)[
    union.tagged ? 'value' : labelOf(union.branches[index]!)
  ];
}

/** Adds the label to a branch's value, if the union needs one. */
export function wrapBranch(union: UnionSchema, branch: SchemaNode, value: unknown): unknown {
  if (!union.wrapped || branch.type === 'null') return value;
  return withLabel(labelOf(branch), union.tagged, value);
}

export function withLabel(label: string, isTagged: boolean | undefined, value: unknown): object {
  if (isTagged) return { type: label, value };
  // V8 uses a slow runtime call for `{ [label]: value }` after it has seen two labels. Assigning
  // the property instead reads a union of many records a third faster when eval is not used.
  const labelled = {};
  setOwn(labelled, label, value);
  return labelled;
}
