import { labelOf } from '../model/labels.js';
import type { SchemaNode, UnionSchema } from '../model/schema.js';
import { setOwn } from '../support/objects.js';

/** The value inside a union's value, given its branch. */
export function unwrapBranch(union: UnionSchema, index: number, value: unknown): unknown {
  if (!union.wrapped || value === null) return value;
  return (value as Record<string, unknown>)[
    union.tagged ? 'value' : labelOf(union.branches[index]!)
  ];
}

/** A union's value, given the value of one of its branches. */
export function wrapBranch(union: UnionSchema, branch: SchemaNode, value: unknown): unknown {
  if (!union.wrapped || branch.type === 'null') return value;
  return withLabel(labelOf(branch), union.tagged, value);
}

export function withLabel(label: string, isTagged: boolean | undefined, value: unknown): object {
  if (isTagged) return { type: label, value };
  // Once it has seen two labels, `{ [label]: value }` is a call into the runtime.
  // This reads a union of many records a third faster without eval.
  const labelled = {};
  setOwn(labelled, label, value);
  return labelled;
}
