import type { Field, RecordSchema } from '@avrokit/schema';
import { takesNoBytes } from '@avrokit/schema/internal/model';

/** A record's fields, less those that take no bytes: they have one value, so never differ. */
export function significantFields({ fields }: RecordSchema): Field[] {
  return fields.filter((field) => !takesNoBytes(field.type));
}
