import { describeValue } from '../support/describe.js';
import { AvroError } from '../support/error.js';
import type { SchemaNode } from './schema.js';

/** Refuses anything but a parsed schema. The usual slip is to pass its JSON. */
export function checkSchema(schema: SchemaNode): void {
  if (Object.isFrozen(schema) && (schema as SchemaNode | null)?.attributes) return;
  const reason = `expected a schema from parseSchema(), got ${describeValue(schema)}`;
  throw new AvroError('INVALID_ARGUMENT', reason);
}
