import type { RecordSchema, SchemaNode, UnionSchema } from '../model/schema.js';
import { getField, type Properties } from '../support/objects.js';
import { candidateFinderOf } from './branches.js';
import { fallbackOf } from './defaults.js';
import { fieldNamesOf } from './record-guard.js';
import { checkValueDepth, hasShapeOf } from './shape.js';
import { unwrapBranch } from './wrapping.js';

/** Returns a function that gives the index of the branch that a value belongs to, or -1. */
export function createBranchSelector(
  union: UnionSchema,
): (value: unknown, maxDepth: number) => number {
  const candidatesFor = candidateFinderOf(union);
  return (value, maxDepth) => {
    const candidates = candidatesFor(value);
    if (candidates.length < 2) return candidates[0] ?? -1;
    return new BranchChooser(maxDepth).choose(union, value, 0).index;
  };
}

/**
 * How badly a type fits a value, as a number: twice the getters and private fields of a class that
 * it drops, and one more if it fills in a field. The lowest wins.
 */
const EXACT = 0;
const FILLS_IN = 1;
const PER_DROPPED = 2;
/** The value is invalid, or a property would be dropped or a number rounded. */
const UNFIT = Infinity;

function together(first: number, second: number): number {
  return first + second - (first & second & FILLS_IN);
}

/** Chooses among the branches of a bare union that have the same kind, by trying the value on each. */
export class BranchChooser {
  /** Without this, bare unions of recursive records would try every combination of branches. */
  readonly #choices = new Map<UnionSchema, Map<unknown, { index: number; cost: number }>>();
  readonly #maxDepth: number;

  constructor(maxDepth: number) {
    this.#maxDepth = maxDepth;
  }

  /** The first of the branches that fit a value best. Its index is -1 if none holds it without loss. */
  choose(union: UnionSchema, value: unknown, depth: number): { index: number; cost: number } {
    const known = this.#choices.get(union) ?? new Map<unknown, { index: number; cost: number }>();
    this.#choices.set(union, known);
    let best = known.get(value);
    if (best) return best;
    best = { index: -1, cost: UNFIT };
    for (const index of candidateFinderOf(union)(value)) {
      const cost = this.#costOf(union.branches[index]!, unwrapBranch(union, index, value), depth);
      if (cost < best.cost) best = { index, cost };
      if (cost === EXACT) break;
    }
    known.set(value, best);
    return best;
  }

  #costOf(schema: SchemaNode, value: unknown, depth: number): number {
    try {
      if (schema.logical) value = schema.logical.conversion.toBase(value);
    } catch {
      return UNFIT;
    }
    if (schema.type === 'union') return this.choose(schema, value, depth).cost;
    if (!hasShapeOf(schema, value)) return UNFIT;
    switch (schema.type) {
      case 'float':
        return Object.is(Math.fround(value as number), value) ? EXACT : UNFIT;
      case 'record':
        return this.#costOfRecord(schema, value as Properties, depth);
      case 'array':
        return this.#costOfEach(schema.items, value as unknown[], depth);
      case 'map': {
        const dropped = inheritedKeysOf(value as Properties).length;
        return (
          PER_DROPPED * dropped +
          this.#costOfEach(schema.values, Object.values(value as Properties), depth)
        );
      }
      default:
        return EXACT;
    }
  }

  #costOfRecord(record: RecordSchema, value: Properties, depth: number): number {
    checkValueDepth(depth, this.#maxDepth);
    let cost = EXACT;
    let present = 0;
    for (const field of record.fields) {
      const given = getField(value, field.name);
      if (given !== undefined) present++;
      const ofField =
        given !== undefined
          ? this.#costOf(field.type, given, depth + 1)
          : fallbackOf(field)
            ? FILLS_IN
            : UNFIT;
      cost = together(cost, ofField);
      if (cost === UNFIT) return cost;
    }
    // A class may keep `_id` behind a getter `id`, so own properties are counted and not matched.
    const own = Object.keys(value).filter((key) => value[key] !== undefined);
    if (own.length > present) return UNFIT;
    const names = fieldNamesOf(record);
    return (
      cost +
      PER_DROPPED * [...own, ...inheritedKeysOf(value)].filter((key) => !names.has(key)).length
    );
  }

  #costOfEach(schema: SchemaNode, values: unknown[], depth: number): number {
    checkValueDepth(depth, this.#maxDepth);
    let cost = EXACT;
    for (const value of values) {
      cost = together(cost, this.#costOf(schema, value, depth + 1));
      if (cost === UNFIT) break;
    }
    return cost;
  }
}

/** The getters of an instance's classes, and any data on its prototypes. None of them is run. */
function inheritedKeysOf(value: object): string[] {
  const prototype = Object.getPrototypeOf(value) as object | null;
  // The last prototype is that of all objects, in whichever realm.
  if (!prototype || !Object.getPrototypeOf(prototype)) return [];
  const keys = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([, property]) => typeof property.value !== 'function')
    .map(([key]) => key);
  return [...keys, ...inheritedKeysOf(prototype)];
}
