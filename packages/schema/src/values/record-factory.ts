import type { RecordSchema } from '../model/schema.js';
import type { Properties } from '../support/objects.js';

/** V8 may keep an object with more properties than this as a hash table, which is slow to copy. */
const MAX_COPIED_FIELDS = 127;

/**
 * Returns a function that creates a record with every field set to null, for the caller to fill in.
 * The fields are in schema order. A field named `__proto__` is already an own property, so
 * assigning to it is safe.
 */
export function createRecordFactory({ fields }: RecordSchema): () => Properties {
  const template = Object.fromEntries(fields.map((field) => [field.name, null]));
  if (fields.length <= MAX_COPIED_FIELDS) return () => ({ ...template });
  const text = JSON.stringify(template);
  return () => JSON.parse(text) as Properties;
}
