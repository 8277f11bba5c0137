import type { RecordSchema, SchemaNode, UnionSchema } from '../model/schema.js';
import { getField, type Properties } from '../support/objects.js';
import { candidateFinderOf, unwrapBranch } from './branches.js';
import { fallbackOf } from './defaults.js';
import { checkValueDepth, hasShapeOf } from './shape.js';

/** Returns a function that gives the index of the branch that a value belongs to, or -1. */
export function createBranchSelector(
  union: UnionSchema,
): (value: unknown, maxDepth: number) => number {
  const candidatesFor = candidateFinderOf(union);
  return (value, maxDepth) => {
    const candidates = candidatesFor(value);
    if (candidates.length < 2) return candidates[0] ?? -1;
    return new BranchChooser(maxDepth).choose(union, candidates, value, 0);
  };
}

/** Chooses among the branches of a bare union that have the same kind, by trying the value on each. */
export class BranchChooser {
  /** Without this, bare unions of recursive records would try every combination of branches. */
  readonly #choices = new Map<UnionSchema, Map<unknown, number>>();

  constructor(private readonly maxDepth: number) {}

  /** The first branch that holds a value with no loss, or -1. */
  choose(union: UnionSchema, candidates: readonly number[], value: unknown, depth: number): number {
    const known = this.#choices.get(union) ?? new Map<unknown, number>();
    this.#choices.set(union, known);
    if (!known.has(value)) {
      const holds = (index: number): boolean => this.#holds(union.branches[index]!, value, depth);
      known.set(value, candidates.find(holds) ?? -1);
    }
    return known.get(value)!;
  }

  /** Whether a type takes a value without dropping a property or rounding a number. */
  #holds(schema: SchemaNode, value: unknown, depth: number): boolean {
    try {
      if (schema.logical) value = schema.logical.conversion.toBase(value);
    } catch {
      return false;
    }
    if (schema.type === 'union') {
      const candidates = candidateFinderOf(schema)(value);
      const [index] = candidates;
      if (candidates.length > 1) return this.choose(schema, candidates, value, depth) >= 0;
      return (
        index !== undefined &&
        this.#holds(schema.branches[index]!, unwrapBranch(schema, index, value), depth)
      );
    }
    if (!hasShapeOf(schema, value)) return false;
    switch (schema.type) {
      case 'float':
        return Object.is(Math.fround(value as number), value);
      case 'record':
        return this.#holdsRecord(schema, value as Properties, depth);
      case 'array':
        return this.#holdsEach(schema.items, value as unknown[], depth);
      case 'map':
        return this.#holdsEach(schema.values, Object.values(value as Properties), depth);
      default:
        return true;
    }
  }

  #holdsRecord({ fields }: RecordSchema, record: Properties, depth: number): boolean {
    checkValueDepth(depth, this.maxDepth);
    let present = 0;
    for (const field of fields) {
      let value = getField(record, field.name);
      if (value === undefined) value = fallbackOf(field)?.();
      else present++;
      if (!this.#holds(field.type, value, depth + 1)) return false;
    }
    return Object.values(record).filter((value) => value !== undefined).length <= present;
  }

  #holdsEach(schema: SchemaNode, values: unknown[], depth: number): boolean {
    checkValueDepth(depth, this.maxDepth);
    for (const value of values) if (!this.#holds(schema, value, depth + 1)) return false;
    return true;
  }
}
