import type { Json } from '@avrokit/schema';
import { limitError } from '@avrokit/schema/internal/options';

/** How badly a value fits one branch of a union. The branch with the lowest total is chosen. */
export class BranchCost {
  /** The number of properties that the branch has no field for. */
  dropped = 0;
  /** The worst rounding of any number: 0 for none, 1 to a double, and 2 to a float. */
  rounding: 0 | 1 | 2 = 0;
  /** Whether the JSON uses an alternative form, such as an alias or a number for a timestamp. */
  isAdapted = false;
  /** Whether a missing field is filled in with its default or with null. */
  isFilledIn = false;

  get total(): number {
    return (
      12 * this.dropped + 4 * this.rounding + 2 * Number(this.isAdapted) + Number(this.isFilledIn)
    );
  }
}

/** The state that all converters share while they read one value. */
export interface ConvertContext {
  readonly maxDepth: number;
  /** Set only while a union branch is being tried. */
  readonly cost?: BranchCost;
}

/** Converts parsed JSON to a value. `depth` is the number of levels of nesting around the JSON. */
export type Convert = (json: Json, depth: number, context: ConvertContext) => unknown;

export function checkDepth(depth: number, { maxDepth }: ConvertContext): void {
  if (depth >= maxDepth) throw limitError('the nesting', 'maxDepth', maxDepth);
}
