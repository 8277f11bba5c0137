import type { RecordSchema, SchemaNode, UnionSchema } from '../model/schema.js';
import { getField, type Properties } from '../support/objects.js';
import { candidateFinderOf } from './branches.js';
import { fallbackOf } from './defaults.js';
import { fieldNamesOf } from './record-guard.js';
import { checkValueDepth, hasShapeOf } from './shape.js';
import { unwrapBranch } from './wrapping.js';

/** Creates a function that returns the index of the branch for a value, or -1 if there is none. */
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
 * A cost measures how badly a type fits a value, and the branch with the lowest cost wins. Each
 * getter or private field of a class that would be dropped costs 2. Filling in missing fields costs
 * 1 in total, however many are missing.
 */
const EXACT = 0;
const FILL_IN_COST = 1;
const COST_PER_DROPPED_KEY = 2;
/** The value is invalid, or a property would be dropped or a number rounded. */
const UNFIT = Infinity;

function addCosts(first: number, second: number): number {
  return first + second - (first & second & FILL_IN_COST);
}

/** Chooses among a bare union's branches of the same kind, by trying the value on each. */
export class BranchChooser {
  /**
   * Caches the choices. Without the cache, bare unions of recursive records would try every
   * combination of branches.
   */
  readonly #choices = new Map<UnionSchema, Map<unknown, { index: number; cost: number }>>();
  readonly #maxDepth: number;

  constructor(maxDepth: number) {
    this.#maxDepth = maxDepth;
  }

  /**
   * Returns the first branch that has the lowest cost for a value. The index is -1 if no branch can
   * hold the value without loss.
   */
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
          COST_PER_DROPPED_KEY * dropped +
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
      const fieldCost =
        given !== undefined
          ? this.#costOf(field.type, given, depth + 1)
          : fallbackOf(field)
            ? FILL_IN_COST
            : UNFIT;
      cost = addCosts(cost, fieldCost);
      if (cost === UNFIT) return cost;
    }
    // A class may keep `_id` behind a getter `id`. Own properties are therefore compared with the
    // fields by count, not by name.
    const own = Object.keys(value).filter((key) => value[key] !== undefined);
    if (own.length > present) return UNFIT;
    const names = fieldNamesOf(record);
    return (
      cost +
      COST_PER_DROPPED_KEY *
        [...own, ...inheritedKeysOf(value)].filter((key) => !names.has(key)).length
    );
  }

  #costOfEach(schema: SchemaNode, values: unknown[], depth: number): number {
    checkValueDepth(depth, this.#maxDepth);
    let cost = EXACT;
    for (const value of values) {
      cost = addCosts(cost, this.#costOf(schema, value, depth + 1));
      if (cost === UNFIT) break;
    }
    return cost;
  }
}

/** Lists the getters and data properties on an object's prototypes, without calling any getter. */
function inheritedKeysOf(value: object): string[] {
  const prototype = Object.getPrototypeOf(value) as object | null;
  // Skip the last prototype, which is `Object.prototype` of this realm or of another.
  if (!prototype || !Object.getPrototypeOf(prototype)) return [];
  const keys = Object.entries(Object.getOwnPropertyDescriptors(prototype))
    .filter(([, property]) => typeof property.value !== 'function')
    .map(([key]) => key);
  return [...keys, ...inheritedKeysOf(prototype)];
}
