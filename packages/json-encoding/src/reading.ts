import type { Json } from '@avrokit/schema';
import { limitError } from '@avrokit/schema/internal/options';

/** What reading a value as one branch of a union would cost. Of several branches, the cheapest wins. */
export class Tally {
  /** Properties that the branch has no field for. */
  dropped = 0;
  /** How coarsely a number is rounded: not at all, to a double, or to a float. */
  rounding: 0 | 1 | 2 = 0;
  /** Whether a value is taken in another form than the type's own. */
  isAdapted = false;
  /** Whether a field is missing, and takes its default or null. */
  isFilledIn = false;

  get cost(): number {
    return (
      12 * this.dropped + 4 * this.rounding + 2 * Number(this.isAdapted) + Number(this.isFilledIn)
    );
  }
}

/** What the converters of one value share. */
export interface Reading {
  readonly maxDepth: number;
  /** Present while a branch is being tried. */
  readonly tally?: Tally;
}

/** Turns parsed JSON that stands `depth` levels deep into a value. */
export type Convert = (json: Json, depth: number, reading: Reading) => unknown;

export function checkDepth(depth: number, { maxDepth }: Reading): void {
  if (depth >= maxDepth) throw limitError('the nesting', 'maxDepth', maxDepth);
}
