import type { Field, SchemaNode } from '@avrokit/schema';
import { countEmptyFields } from '@avrokit/schema/internal/model';
import type { RecordPlan } from '@avrokit/schema/internal/resolution';
import { defaultOf } from '@avrokit/schema/internal/values';
import { inParts, literal, MAX_FIELDS_PER_FUNCTION, propertyName } from '../../engine/program.js';
import { compileSkip } from '../skip.js';
import type { FunctionGenerator } from './function-generator.js';
import { canSkipQuickly, generateQuickSkip } from './quick-skip.js';

/** What gives a reader's field its value, or skips if there is no field. */
interface Step {
  readonly field: Field | undefined;
  readonly assign: (generator: FunctionGenerator, target: string, level: number) => string;
}

/** Statements that read a record into a variable. Its fields lie at `level`. */
export function generateRecord(
  generator: FunctionGenerator,
  target: string,
  plan: RecordPlan,
  level: number,
): string {
  const count = generator.primitives.emptyValues(countEmptyFields(plan.writer));
  const steps = [...writtenSteps(plan), ...plan.defaults.map(defaultStep)];
  const generate = steps.length > MAX_FIELDS_PER_FUNCTION ? wideRecord : narrowRecord;
  return count + generate(generator, target, plan.reader.fields, steps, level);
}

/** Reads in the writer's order, then makes one object literal in the reader's. */
function narrowRecord(
  generator: FunctionGenerator,
  target: string,
  fields: readonly Field[],
  steps: Step[],
  level: number,
): string {
  const variables = new Map<Field | undefined, string>();
  const reads = steps.map(({ field, assign }) => {
    const variable = generator.variable();
    variables.set(field, variable);
    return `let ${variable}; ${assign(generator, variable, level)}`;
  });
  const members = fields.map((field) => `${propertyName(field.name)}: ${variables.get(field)}`);
  return `${reads.join('\n')}\n${target} = { ${members.join(', ')} };`;
}

/** Makes a blank record, which one function for each part of the steps fills in. */
function wideRecord(
  generator: FunctionGenerator,
  target: string,
  fields: readonly Field[],
  steps: Step[],
  level: number,
): string {
  const calls = inParts(steps).map((part) => {
    const name = generator.define(part, ', value', (partGenerator) => fillIn(partGenerator, part));
    return `${name}(r, b, view, p, depth + ${level}, ${target}); p = r.offset;`;
  });
  const blanks = fields.map(({ name }) => `${propertyName(name)}: null`);
  return `${target} = { ${blanks.join(', ')} };\n${calls.join('\n')}`;
}

function fillIn(generator: FunctionGenerator, steps: Step[]): string {
  generator.inlining.take(steps, steps.length);
  const reads = steps.map(
    ({ field, assign }) =>
      assign(generator, 'item', 0) + (field ? ` value[${literal(field.name)}] = item;` : ''),
  );
  return `let item;\n${reads.join('\n')}`;
}

/** A step for each field that is read, and one for each run of fields that are skipped together. */
function writtenSteps({ steps, writer }: RecordPlan): Step[] {
  const isQuick = (i: number): boolean =>
    i < steps.length && !steps[i] && canSkipQuickly(writer.fields[i]!.type);
  const result: Step[] = [];
  for (let start = 0, end = 1; start < steps.length; start = end++) {
    while (isQuick(start) && isQuick(end) && end - start < MAX_FIELDS_PER_FUNCTION) end++;
    const step = steps[start];
    result.push(
      step
        ? {
            field: step.field,
            assign: (generator, target, level) => generator.assign(target, step.plan, level),
          }
        : skippingStep(writer.fields.slice(start, end).map((field) => field.type)),
    );
  }
  return result;
}

function skippingStep(types: SchemaNode[]): Step {
  function assign({ primitives }: FunctionGenerator, target: string, level: number): string {
    const skips = types.map(compileSkip);
    if (!canSkipQuickly(types[0]!)) return primitives.byClosure(target, skips[0]!, level);
    const quick = primitives.program.define(types, 'b, p', () => generateQuickSkip(types));
    const careful = skips.map((skip) => primitives.rarely(target, skip, level));
    return `if ((x = ${quick}(b, p)) >= 0) p = x; else { ${careful.join('\n')} }`;
  }
  return { field: undefined, assign };
}

function defaultStep(field: Field): Step {
  return {
    field,
    assign: ({ primitives }, target) =>
      `${target} = ${primitives.program.refer(defaultOf(field))}();`,
  };
}
