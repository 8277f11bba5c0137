import type { RecordSchema, SchemaNode } from './schema.js';

const emptyFieldCounts = new WeakMap<RecordSchema, number>();

/**
 * Whether every value of a type is encoded in zero bytes. The length of the input does not limit
 * the number of such values.
 */
export function takesNoBytes(schema: SchemaNode): boolean {
  if (schema.type === 'record') return countEmptyFields(schema) === schema.fields.length;
  return schema.type === 'null' || (schema.type === 'fixed' && schema.size === 0);
}

/** How many of a record's own fields take no bytes. */
export function countEmptyFields(record: RecordSchema): number {
  let count = emptyFieldCounts.get(record);
  if (count === undefined) {
    // This provisional count ends the recursion if the record contains itself directly. Such a
    // record has no valid values, and the depth limit rejects its data.
    emptyFieldCounts.set(record, 0);
    count = record.fields.filter((field) => takesNoBytes(field.type)).length;
    emptyFieldCounts.set(record, count);
  }
  return count;
}
