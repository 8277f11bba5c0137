import { DefaultCompiler } from '../defaults.js';
import { messageOf } from '../error.js';
import type { Limits } from '../limits.js';
import { describeSchema, type Field } from '../schema.js';
import { describeValue, quote } from '../values.js';
import { inside, schemaError, type Place } from './attributes.js';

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
    if (lenient) {
      if (!make) field.default = undefined;
      continue;
    }
    const fail = (reason: string): Error =>
      schemaError(inside(place, 'default'), `invalid default for ${quote(field.name)}: ${reason}`);
    if (!make) {
      throw fail(`expected ${describeSchema(field.type)}, got ${describeValue(field.default)}`);
    }
    try {
      make();
    } catch (error) {
      throw fail(messageOf(error));
    }
  }
}
