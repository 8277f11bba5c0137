import { MAX_FIELDS_PER_FUNCTION } from './program.js';

/** An array or a map takes about as much code as this many fields. */
export const FIELDS_PER_LOOP = 4;

/** How many fields' worth of code a union adds to the field that holds it. An optional value adds none. */
export function fieldsOfUnion(branches: number, hasNull: boolean): number {
  return branches <= (hasNull ? 2 : 1) ? 0 : branches;
}

/** What one generated function takes in. A call costs as much as a field or two, so that is all that fits. */
export class Inlining {
  #fieldsLeft = MAX_FIELDS_PER_FUNCTION;

  /** A type is inlined once in a program, so that recursive and much-used ones do not multiply the code. */
  constructor(private readonly inlined = new Set<object>()) {}

  /** The same for another function of the program. */
  forAnother(): Inlining {
    return new Inlining(this.inlined);
  }

  /** Whether there is room for a type with so many fields of its own. With none, there always is. */
  admits(type: object, fields: number): boolean {
    return fields === 0 || (fields <= this.#fieldsLeft && !this.inlined.has(type));
  }

  take(type: object, fields: number): void {
    this.#fieldsLeft -= fields;
    this.inlined.add(type);
  }
}
