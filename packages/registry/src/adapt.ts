import { createDecoder, createEncoder } from '@avrokit/binary';
import { AvroError, checkCompatibility, type Limits, type Schema } from '@avrokit/schema';
import { haveSameEncoding } from '@avrokit/schema/internal/parse';
import {
  createPlan,
  partsOf,
  type Plan,
  type ScalarPlan,
} from '@avrokit/schema/internal/resolution';

/**
 * The schema that a serializer encodes with. If that is not the user's schema, `convert` turns the
 * user's values into values of it.
 */
export interface Adapted {
  readonly schema: Schema;
  readonly convert?: (value: unknown) => unknown;
}

/**
 * Prepares to write values of the user's schema with a registered schema. The registered schema may
 * have more fields or wider types. This throws if it would lose any data.
 */
export function adapt(own: Schema, registered: Schema, limits: Limits | undefined): Adapted {
  if (haveSameEncoding(own, registered)) return { schema: own };
  const [problem] = checkCompatibility({ writer: own, reader: registered });
  const loss = problem
    ? [problem.path, problem.message].filter(Boolean).join(': ')
    : findLoss(createPlan(own, registered));
  if (loss)
    throw new AvroError(
      'INCOMPATIBLE_SCHEMAS',
      `the registered schema cannot hold every value of this one: ${loss}`,
    );
  const encode = createEncoder(own, { limits });
  const decode = createDecoder(registered, { writerSchema: own, limits });
  return { schema: registered, convert: (value) => decode(encode(value)) };
}

/**
 * Describes the first loss of data that schema resolution would allow silently: a dropped field, a
 * replaced enum symbol or a rounded number. A reader may accept such a loss, but a writer must not.
 */
function findLoss(root: Plan): string | undefined {
  const plans = new Set([root]);
  for (const plan of plans) {
    if (plan.kind === 'record') {
      const dropped = plan.writer.fields.find((_, index) => !plan.steps[index]);
      if (dropped) return `it lacks the field ${plan.writer.name}.${dropped.name}`;
    } else if (plan.kind === 'enum') {
      const replaced = plan.writer.symbols.find((symbol, index) => plan.symbols[index] !== symbol);
      if (replaced) return `it lacks the symbol ${plan.writer.name}.${replaced}`;
    } else if (plan.kind === 'scalar' && isRounded(plan))
      return `it would round a ${plan.writer.type} to a ${plan.reader.type}`;
    for (const [, part] of partsOf(plan)) plans.add(part);
  }
  return undefined;
}

function isRounded({ writer, reader }: ScalarPlan): boolean {
  return (
    (reader.type === 'float' && writer.type !== 'float') ||
    (reader.type === 'double' && writer.type === 'long')
  );
}
