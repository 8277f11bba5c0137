import type { AvroError, Json, JsonObject, SchemaNode, UnionSchema } from '@avrokit/schema';
import { quote, toAvroError, withHints } from '@avrokit/schema/internal/errors';
import { isJsonObject } from '@avrokit/schema/internal/json';
import {
  describeSchema,
  isNamed,
  kindOfBranch,
  labelIndexesOf,
  labelOf,
} from '@avrokit/schema/internal/model';
import { refuse, unexpectedJsonError } from './convert-scalar.js';
import { ExactNumber } from './exact-number.js';
import { plainFormOf } from './plain-form.js';
import { type Convert, Tally } from './reading.js';

const NO_KEYS = {};

/** Reads `null` or `{"label": value}`. */
export function convertLabelled(union: UnionSchema, branches: readonly Convert[]): Convert {
  const indexes = new Map([...shortNamesOf(union), ...labelIndexesOf(union)]);
  const nullIndex = indexes.get('null');
  return (json, depth, reading) => {
    if (json === null && nullIndex !== undefined) return branches[nullIndex]!(json, depth, reading);
    let label: string | undefined;
    let value: Json | undefined;
    let count = 0;
    // A for-in loop allocates nothing, and reads the value with no look-up.
    for (const key in isJsonObject(json) ? json : NO_KEYS) {
      label = key;
      value = (json as JsonObject)[key];
      count++;
    }
    const index = count === 1 ? indexes.get(label) : undefined;
    if (index === undefined) throw missingLabelError(union, json);
    return branches[index]!(value!, depth, reading);
  };
}

function missingLabelError(union: UnionSchema, json: Json): AvroError {
  const example = union.branches.find((branch) => branch.type !== 'null');
  if (!example) return unexpectedJsonError(describeSchema(union), json);
  const words = 'unless plain is set';
  const expected = `${describeSchema(union)}, labelled like {${quote(labelOf(example))}: …} ${words}`;
  return withHints(unexpectedJsonError(expected, json), { missingLabel: words });
}

/** Avro up to 1.4 wrote labels without their namespace. Those that two branches share are left out. */
function shortNamesOf({ branches }: UnionSchema): Map<unknown, number | undefined> {
  const indexes = new Map<unknown, number | undefined>();
  for (const [index, branch] of branches.entries()) {
    if (isNamed(branch)) indexes.set(branch.name, indexes.has(branch.name) ? undefined : index);
  }
  return indexes;
}

/**
 * Reads a union's value that has no label. `trialOf` gives a converter for a branch as it was
 * written, since the choice must not depend on what the reader makes of it.
 */
export function convertPlain(
  union: UnionSchema,
  branches: readonly Convert[],
  trialOf: (branch: SchemaNode) => Convert,
): Convert {
  /** Without this, unions of recursive records would try every combination of branches. */
  const choices = new WeakMap<object, number>();
  const byKind = new Map(JSON_KINDS.map((kind) => [kind, branchesTaking(union, kind)]));

  function choose(candidates: number[], json: Json, depth: number, maxDepth: number): number {
    const isPoor = (index: number): number =>
      +(typeof json === 'string' && !isText(union.branches[index]!));
    let best = -1;
    let lowestCost = Infinity;
    for (const index of candidates.toSorted((a, b) => isPoor(a) - isPoor(b))) {
      const tally = new Tally();
      try {
        trialOf(union.branches[index]!)(json, depth, { maxDepth, tally });
      } catch (error) {
        if (toAvroError(error, 'INVALID_VALUE').code === 'LIMIT_EXCEEDED') throw error;
        continue;
      }
      if (tally.cost === 0) return index;
      if (tally.cost >= lowestCost) continue;
      best = index;
      lowestCost = tally.cost;
    }
    return best;
  }

  return (json, depth, reading) => {
    const candidates = byKind.get(kindOfJson(json))!;
    let index = candidates[0] ?? -1;
    if (candidates.length > 1) {
      const key = typeof json === 'object' ? json : null;
      index = (key && choices.get(key)) ?? choose(candidates, json, depth, reading.maxDepth);
      if (key) choices.set(key, index);
    }
    return index < 0 ? refuse(describeSchema(union), json) : branches[index]!(json, depth, reading);
  };
}

const JSON_KINDS = ['null', 'boolean', 'number', 'string', 'array', 'object'];

function kindOfJson(json: Json): string {
  if (json instanceof ExactNumber) return 'number';
  if (typeof json === 'object')
    return json === null ? 'null' : Array.isArray(json) ? 'array' : 'object';
  return typeof json === 'bigint' ? 'number' : typeof json;
}

function branchesTaking({ branches }: UnionSchema, kind: string): number[] {
  const takes = (branch: SchemaNode): boolean => {
    // A logical type's own form can be anything.
    if (plainFormOf(branch)) return kind !== 'null';
    const own = kindOfBranch({ ...branch, logical: undefined });
    const hasTextForm = own === 'bytes' || branch.type === 'float' || branch.type === 'double';
    return own === kind || (kind === 'string' && hasTextForm);
  };
  return [...branches.keys()].filter((index) => takes(branches[index]!));
}

/** Bytes and NaN are written as strings too, but a string is more likely to be meant as one. */
function isText(branch: SchemaNode): boolean {
  return plainFormOf(branch) !== undefined || branch.type === 'string' || branch.type === 'enum';
}
