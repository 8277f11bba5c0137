import type { SchemaNode } from '../model/schema.js';
import { AvroError } from '../support/error.js';
import { inspect } from './inspect.js';
import type { MismatchPlan, Plan } from './plan.js';

/**
 * The plan for reading a writer's data with a reader's schema. It throws if the schemas clash
 * outright. A branch or symbol that the reader lacks stays in the plan, to fail when it occurs.
 */
export function createPlan(writer: SchemaNode, reader: SchemaNode): Plan {
  const { plan, found } = inspect(writer, reader, 'applied');
  const [first] = found;
  if (first) throw mismatchError(first, first.path);
  return plan;
}

/** The error for data that leads to a mismatch in a plan. */
export function mismatchError(
  { message }: Pick<MismatchPlan, 'message'>,
  path?: string,
): AvroError {
  return new AvroError('INCOMPATIBLE_SCHEMAS', message, { path });
}
