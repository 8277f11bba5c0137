import type { SchemaNode } from '../model/schema.js';
import { AvroError } from '../support/error.js';
import { inspect } from './inspect.js';
import type { MismatchPlan, Plan } from './plan.js';

/**
 * Creates the plan for reading a writer's data with a reader's schema. It throws if the schemas are
 * incompatible, except for a mismatch in a union branch or an enum symbol. Such a mismatch stays in
 * the plan, and is an error only when the data contains that branch or symbol.
 */
export function createPlan(writer: SchemaNode, reader: SchemaNode): Plan {
  const { plan, found } = inspect(writer, reader, 'applied');
  const [first] = found;
  if (first) throw new AvroError('INCOMPATIBLE_SCHEMAS', first.message, { path: first.path });
  return plan;
}

/** Creates the error for data that reaches a mismatch in a plan. */
export function mismatchError({ message }: MismatchPlan, path?: string): AvroError {
  return new AvroError('INCOMPATIBLE_SCHEMAS', message, { path });
}
