import { describeSchema } from '../model/labels.js';
import type { Field } from '../model/schema.js';
import { describeValue, quote } from '../support/describe.js';
import { messageOf } from '../support/error.js';
import type { Limits } from '../support/limits.js';
import { DefaultCompiler } from '../values/defaults.js';
import { inside, type Place, schemaError } from './attributes.js';

export interface WrittenDefault {
  readonly field: { -readonly [Key in keyof Field]: Field[Key] };
  readonly place: Place;
  readonly lenient: boolean;
}

/** Refuses each invalid default, or drops it if it was parsed leniently. */
export function checkDefaults(defaults: readonly WrittenDefault[], limits: Required<Limits>): void {
  const compiler = new DefaultCompiler(limits);
  for (const { field, place, lenient } of defaults) {
    const make = compiler.compileField(field);
    try {
      if (!make)
        throw new Error(
          `expected ${describeSchema(field.type)}, got ${describeValue(field.default)}`,
        );
      // A logical type may refuse what its base type takes.
      make();
    } catch (error) {
      const reason = `invalid default for ${quote(field.name)}: ${messageOf(error)}`;
      if (!lenient) throw schemaError(inside(place, 'default'), reason);
      field.default = undefined;
    }
  }
}
