import type { RecordSchema } from '../model/schema.js';
import type { Properties } from '../support/objects.js';

/** V8 may keep an object with more properties than this as a hash table, which is slow to copy. */
const MAX_COPIED_FIELDS = 127;

/**
 * Returns a function that makes a record with every field null, to be filled. The fields are in
 * order, and since `__proto__` is already an own property, assigning to it is safe.
 */
export function createRecordFactory({ fields }: RecordSchema): () => Properties {
  const template = Object.fromEntries(fields.map((field) => [field.name, null]));
  if (fields.length <= MAX_COPIED_FIELDS) return () => ({ ...template });
  const text = JSON.stringify(template);
  return () => JSON.parse(text) as Properties;
}
