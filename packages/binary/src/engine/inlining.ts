import { MAX_FIELDS_PER_FUNCTION } from './program.js';

/** An array or a map takes about as much code as this many fields. */
export const FIELDS_PER_LOOP = 4;

/**
 * Returns how much code a union adds to the field that holds it, counted in fields. A union of null
 * and one other type adds nothing.
 */
export function fieldsOfUnion(branches: number, hasNull: boolean): number {
  return branches <= (hasNull ? 2 : 1) ? 0 : branches;
}

/**
 * Decides which types are inlined into one generated function. A call costs as much as one or two
 * fields, so every type that fits is inlined.
 */
export class Inlining {
  #fieldsLeft = MAX_FIELDS_PER_FUNCTION;

  /**
   * Each type is inlined at most once in a program. Otherwise recursive types and types that are
   * used often would multiply the code.
   */
  readonly #inlined: Set<object>;

  constructor(inlined = new Set<object>()) {
    this.#inlined = inlined;
  }

  /** Returns a fresh budget for another function of the same program. */
  fork(): Inlining {
    return new Inlining(this.#inlined);
  }

  /** Whether a type of this size, counted in fields, can be inlined. A size of 0 always can. */
  canInline(type: object, fields: number): boolean {
    return fields === 0 || (fields <= this.#fieldsLeft && !this.#inlined.has(type));
  }

  /** Records that a type was inlined, and takes its size from the budget. */
  add(type: object, fields: number): void {
    this.#fieldsLeft -= fields;
    this.#inlined.add(type);
  }
}
