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
import { BranchCost, type Convert } from './convert-context.js';
import { throwUnexpected, unexpectedJsonError } from './convert-scalar.js';
import { ExactNumber } from './exact-number.js';
import { plainFormOf } from './plain-form.js';

const NO_KEYS = {};

/** Reads `null` or `{"label": value}`. */
export function convertLabelled(union: UnionSchema, branches: readonly Convert[]): Convert {
  const indexes = new Map([...shortNamesOf(union), ...labelIndexesOf(union)]);
  const nullIndex = indexes.get('null');
  return (json, depth, context) => {
    if (json === null && nullIndex !== undefined) return branches[nullIndex]!(json, depth, context);
    let label: string | undefined;
    let value: Json | undefined;
    let count = 0;
    // A for-in loop allocates nothing, and reads the value with no lookup.
    for (const key in isJsonObject(json) ? json : NO_KEYS) {
      label = key;
      value = (json as JsonObject)[key];
      count++;
    }
    const index = count === 1 ? indexes.get(label) : undefined;
    if (index === undefined) throw missingLabelError(union, json);
    return branches[index]!(value!, depth, context);
  };
}

function missingLabelError(union: UnionSchema, json: Json): AvroError {
  const example = union.branches.find((branch) => branch.type !== 'null');
  if (!example) return unexpectedJsonError(describeSchema(union), json);
  const words = 'unless plain is set';
  const expected = `${describeSchema(union)}, labelled like {${quote(labelOf(example))}: …} ${words}`;
  return withHints(unexpectedJsonError(expected, json), { missingLabel: words });
}

/**
 * Maps the short name of each named branch to its index, because Avro 1.4 and earlier wrote labels
 * without their namespace. A short name that two branches share maps to undefined.
 */
function shortNamesOf({ branches }: UnionSchema): Map<unknown, number | undefined> {
  const indexes = new Map<unknown, number | undefined>();
  for (const [index, branch] of branches.entries()) {
    if (isNamed(branch)) indexes.set(branch.name, indexes.has(branch.name) ? undefined : index);
  }
  return indexes;
}

/**
 * Reads a union value that has no label. `trialConverterOf` returns a converter that reads a branch
 * as the writer's type, because the choice of branch must not depend on the reader's schema.
 */
export function convertPlain(
  union: UnionSchema,
  branches: readonly Convert[],
  trialConverterOf: (branch: SchemaNode) => Convert,
): Convert {
  /**
   * Caches the branch chosen for each object or array. Without the cache, a union of recursive
   * records would try every combination of branches.
   */
  const choices = new WeakMap<object, number>();
  const byKind = new Map(JSON_KINDS.map((kind) => [kind, branchesAccepting(union, kind)]));

  function choose(candidates: number[], json: Json, depth: number, maxDepth: number): number {
    const rankOf = (index: number): number =>
      +(typeof json === 'string' && !isText(union.branches[index]!));
    let best = -1;
    let lowestCost = Infinity;
    for (const index of candidates.toSorted((a, b) => rankOf(a) - rankOf(b))) {
      const cost = new BranchCost();
      try {
        trialConverterOf(union.branches[index]!)(json, depth, { maxDepth, cost });
      } catch (error) {
        if (toAvroError(error, 'INVALID_VALUE').code === 'LIMIT_EXCEEDED') throw error;
        continue;
      }
      if (cost.total === 0) return index;
      if (cost.total >= lowestCost) continue;
      best = index;
      lowestCost = cost.total;
    }
    return best;
  }

  return (json, depth, context) => {
    const candidates = byKind.get(kindOfJson(json))!;
    let index = candidates[0] ?? -1;
    if (candidates.length > 1) {
      const key = typeof json === 'object' ? json : null;
      index = (key && choices.get(key)) ?? choose(candidates, json, depth, context.maxDepth);
      if (key) choices.set(key, index);
    }
    return index < 0
      ? throwUnexpected(describeSchema(union), json)
      : branches[index]!(json, depth, context);
  };
}

const JSON_KINDS = ['null', 'boolean', 'number', 'string', 'array', 'object'];

function kindOfJson(json: Json): string {
  if (json instanceof ExactNumber) return 'number';
  if (typeof json === 'object')
    return json === null ? 'null' : Array.isArray(json) ? 'array' : 'object';
  return typeof json === 'bigint' ? 'number' : typeof json;
}

function branchesAccepting({ branches }: UnionSchema, kind: string): number[] {
  const accepts = (branch: SchemaNode): boolean => {
    // The plain form of a logical type can be any kind of JSON except null.
    if (plainFormOf(branch)) return kind !== 'null';
    const own = kindOfBranch({ ...branch, logical: undefined });
    const hasTextForm = own === 'bytes' || branch.type === 'float' || branch.type === 'double';
    return own === kind || (kind === 'string' && hasTextForm);
  };
  return [...branches.keys()].filter((index) => accepts(branches[index]!));
}

/**
 * Whether a branch holds text. Bytes and NaN are also written as JSON strings, but a string is more
 * likely to be text, so these branches are tried first.
 */
function isText(branch: SchemaNode): boolean {
  return plainFormOf(branch) !== undefined || branch.type === 'string' || branch.type === 'enum';
}
