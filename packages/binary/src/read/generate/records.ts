import type { Field, SchemaNode } from '@avrokit/schema';
import { countEmptyFields } from '@avrokit/schema/internal/model';
import type { RecordPlan } from '@avrokit/schema/internal/resolution';
import { defaultOf } from '@avrokit/schema/internal/values';
import {
  literal,
  MAX_FIELDS_PER_FUNCTION,
  propertyName,
  splitIntoParts,
} from '../../engine/program.js';
import { compileSkip } from '../skip.js';
import type { FunctionGenerator } from './function-generator.js';
import { canSkipQuickly, generateQuickSkip } from './quick-skip.js';

/**
 * Generates the code that sets one field of the reader's record. If `field` is undefined, the code
 * skips fields of the writer's record instead.
 */
interface FieldEmitter {
  readonly field: Field | undefined;
  readonly assign: (generator: FunctionGenerator, target: string, level: number) => string;
}

/** Returns statements that read a record into a variable. Its fields are nested at `level`. */
export function generateRecord(
  generator: FunctionGenerator,
  target: string,
  plan: RecordPlan,
  level: number,
): string {
  const count = generator.primitives.emptyValues(countEmptyFields(plan.writer));
  const emitters = [...writerFieldEmitters(plan), ...plan.defaults.map(defaultEmitter)];
  const generate = emitters.length > MAX_FIELDS_PER_FUNCTION ? wideRecord : narrowRecord;
  return count + generate(generator, target, plan.reader.fields, emitters, level);
}

/** Reads the fields in the writer's order, then creates an object literal in the reader's order. */
function narrowRecord(
  generator: FunctionGenerator,
  target: string,
  fields: readonly Field[],
  emitters: FieldEmitter[],
  level: number,
): string {
  const variables = new Map<Field | undefined, string>();
  const reads = emitters.map(({ field, assign }) => {
    const variable = generator.variable();
    variables.set(field, variable);
    return `let ${variable}; ${assign(generator, variable, level)}`;
  });
  const members = fields.map((field) => `${propertyName(field.name)}: ${variables.get(field)}`);
  return `${reads.join('\n')}\n${target} = { ${members.join(', ')} };`;
}

/** Creates a record of nulls, then fills it in with one function for each part of the fields. */
function wideRecord(
  generator: FunctionGenerator,
  target: string,
  fields: readonly Field[],
  emitters: FieldEmitter[],
  level: number,
): string {
  const calls = splitIntoParts(emitters).map((part) => {
    const name = generator.define(part, ', value', (partGenerator) =>
      fillFields(partGenerator, part),
    );
    return `${name}(r, b, view, p, depth + ${level}, ${target}); p = r.offset;`;
  });
  const blanks = fields.map(({ name }) => `${propertyName(name)}: null`);
  return `${target} = { ${blanks.join(', ')} };\n${calls.join('\n')}`;
}

function fillFields(generator: FunctionGenerator, emitters: FieldEmitter[]): string {
  generator.inlining.add(emitters, emitters.length);
  const reads = emitters.map(
    ({ field, assign }) =>
      assign(generator, 'item', 0) + (field ? ` value[${literal(field.name)}] = item;` : ''),
  );
  return `let item;\n${reads.join('\n')}`;
}

/** Returns an emitter for each field that is read, and for each run of skipped fields. */
function writerFieldEmitters({ steps, writer }: RecordPlan): FieldEmitter[] {
  const isQuick = (i: number): boolean =>
    i < steps.length && !steps[i] && canSkipQuickly(writer.fields[i]!.type);
  const result: FieldEmitter[] = [];
  for (let start = 0, end = 1; start < steps.length; start = end++) {
    while (isQuick(start) && isQuick(end) && end - start < MAX_FIELDS_PER_FUNCTION) end++;
    const step = steps[start];
    result.push(
      step
        ? {
            field: step.field,
            assign: (generator, target, level) => generator.assign(target, step.plan, level),
          }
        : skipEmitter(writer.fields.slice(start, end).map((field) => field.type)),
    );
  }
  return result;
}

function skipEmitter(types: SchemaNode[]): FieldEmitter {
  function assign({ primitives }: FunctionGenerator, target: string, level: number): string {
    const skips = types.map(compileSkip);
    if (!canSkipQuickly(types[0]!)) return primitives.callClosure(target, skips[0]!, level);
    const quick = primitives.program.define(types, 'b, p', () => generateQuickSkip(types));
    const fallbacks = skips.map((skip) => primitives.fallback(target, skip, level));
    return `if ((x = ${quick}(b, p)) >= 0) p = x; else { ${fallbacks.join('\n')} }`;
  }
  return { field: undefined, assign };
}

function defaultEmitter(field: Field): FieldEmitter {
  return {
    field,
    assign: ({ primitives }, target) =>
      `${target} = ${primitives.program.refer(defaultOf(field))}();`,
  };
}
