import type { RecordSchema, SchemaNode } from './schema.js';

const emptyFieldCounts = new WeakMap<RecordSchema, number>();

/** Whether every value of a type is encoded as no bytes at all, so the input cannot bound them. */
export function takesNoBytes(schema: SchemaNode): boolean {
  if (schema.type === 'record') return countEmptyFields(schema) === schema.fields.length;
  return schema.type === 'null' || (schema.type === 'fixed' && schema.size === 0);
}

/** How many of a record's own fields take no bytes. */
export function countEmptyFields(record: RecordSchema): number {
  let count = emptyFieldCounts.get(record);
  if (count === undefined) {
    // A record that always holds itself has no values. The depth limit is what stops those.
    emptyFieldCounts.set(record, 0);
    count = record.fields.filter((field) => takesNoBytes(field.type)).length;
    emptyFieldCounts.set(record, count);
  }
  return count;
}
