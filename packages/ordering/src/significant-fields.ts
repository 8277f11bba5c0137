import type { Field, RecordSchema } from '@avrokit/schema';
import { takesNoBytes } from '@avrokit/schema/internal/model';

/**
 * Returns the fields that can affect the order. A field that takes no bytes has only one possible
 * value, so it is left out.
 */
export function significantFields({ fields }: RecordSchema): Field[] {
  return fields.filter((field) => !takesNoBytes(field.type));
}
