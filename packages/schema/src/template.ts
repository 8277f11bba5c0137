import type { RecordSchema } from './schema.js';
import type { Properties } from './values.js';

/**
 * A record with every field null, to be copied and filled. The copies share one shape and have
 * their fields in order, and since `__proto__` is already an own property, assigning to it is safe.
 */
export function templateOf({ fields }: RecordSchema): Properties {
  return Object.fromEntries(fields.map((field) => [field.name, null]));
}
