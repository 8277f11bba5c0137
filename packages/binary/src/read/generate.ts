import type { Field, SchemaNode } from '@avrokit/schema';
import {
  type ArrayPlan,
  countEmptyFields,
  defaultOf,
  type MapPlan,
  type Plan,
  type RecordPlan,
  setOwn,
  takesNoBytes,
} from '@avrokit/schema/internal';
import { inParts, literal, MAX_FIELDS_PER_FUNCTION, Program } from '../engine/program.js';
import { bulkReaderFor, MAX_PRESIZED_ITEMS } from './arrays.js';
import { composeRead } from './closures.js';
import { propertyName, wrapped } from './expressions.js';
import { canSkipQuickly, generateQuickSkip } from './generate-skip.js';
import { defineSmallRead, type SmallRead } from './generate-small.js';
import type { Read } from './read.js';
import { methodFor } from './scalars.js';
import { compileSkip } from './skip.js';

export interface GeneratedReads {
  readonly read: Read;
  readonly small: SmallRead | undefined;
}

/** The fast engine: one function for each record, array and map, with its members inlined. */
export function generateRead(plan: Plan): GeneratedReads {
  const program = new Program();
  const body = (): string => `return ${new ReadGenerator(program).value(plan)};`;
  return program.link(
    `{ read: ${program.define(program, 'r, depth', body)}, small: ${defineSmallRead(program, plan)} }`,
  );
}

/** In the code, `r` is the ByteReader and `depth` the depth of the value that comes next. */
class ReadGenerator {
  constructor(private readonly program: Program) {}

  /** An expression that reads one value. */
  value(plan: Plan): string {
    switch (plan.kind) {
      case 'scalar': {
        const method = methodFor(plan);
        if (method) return `r.${method}()`;
        return plan.writer.type === 'null' ? 'null' : this.#call(composeRead(plan));
      }
      case 'enum':
        if (plan.symbols.some((symbol) => typeof symbol !== 'string')) break;
        return `${this.program.refer(plan.symbols)}[r.readIndex(${plan.symbols.length})]`;
      case 'array': {
        const bulk = bulkReaderFor(plan);
        return bulk ? this.#call(bulk) : this.#nested(plan, () => this.#array(plan));
      }
      case 'map':
        return this.#nested(plan, () => this.#map(plan));
      case 'record':
        if (plan.missing.length > 0) break;
        return this.#nested(plan, () => this.#record(plan));
      case 'union':
        return this.#choice(plan.branches.map((branch) => this.value(branch)));
      case 'wrap':
        return wrapped(plan, this.value(plan.inner));
      case 'logical':
        return `${this.program.refer(plan.conversion)}.fromBase(${this.value(plan.inner)})`;
    }
    return this.#call(composeRead(plan));
  }

  /** An expression that moves past some fields in a row. */
  #skip(types: SchemaNode[]): string {
    const careful = types.map((type) => this.#call(compileSkip(type))).join(', ');
    if (!canSkipQuickly(types[0]!)) return careful;
    const quick = this.program.define(types, 'b, p', () => generateQuickSkip(types));
    return `(x = ${quick}(r.bytes, r.offset)) >= 0 ? (r.offset = x) : (${careful})`;
  }

  /** A step for each field that is read, and one for each run of fields that are skipped together. */
  #writtenSteps({ steps, writer }: RecordPlan): Step[] {
    const isQuick = (i: number): boolean =>
      i < steps.length && !steps[i] && canSkipQuickly(writer.fields[i]!.type);
    const result: Step[] = [];
    for (let start = 0, end = 1; start < steps.length; start = end++) {
      while (isQuick(start) && isQuick(end) && end - start < MAX_FIELDS_PER_FUNCTION) end++;
      const step = steps[start];
      const code = step
        ? this.value(step.plan)
        : this.#skip(writer.fields.slice(start, end).map((field) => field.type));
      result.push({ field: step?.field, code });
    }
    return result;
  }

  #call(read: Read): string {
    return `${this.program.refer(read)}(r, depth)`;
  }

  #nested(plan: Plan, body: () => string): string {
    const name = this.program.define(plan, 'r, depth', () => `r.checkDepth(depth++);\n${body()}`);
    return `${name}(r, depth)`;
  }

  #choice(branches: string[]): string {
    const index = `r.readIndex(${branches.length})`;
    if (branches.length === 2) {
      // The index nearly always takes one byte, and this saves a call for each optional field.
      const byte = `((x = r.bytes[r.offset]) === 0 || x === 2 ? (r.offset++, x) : ${index})`;
      return `(${byte} === 0 ? ${branches[0]} : ${branches[1]})`;
    }
    const cases = branches.map((branch, i) => `case ${i}: return ${branch};`).join('\n');
    const name = this.program.define(
      branches,
      'r, depth',
      () => `switch (${index}) {\n${cases}\n}`,
    );
    return `${name}(r, depth)`;
  }

  #array(plan: ArrayPlan): string {
    const readCount = `r.readBlockCount(${takesNoBytes(plan.writer.items)})`;
    return `let count = ${readCount};
      const items = new Array(Math.min(count, ${MAX_PRESIZED_ITEMS}));
      for (let length = 0; count > 0; count = ${readCount}) {
        for (; count > 0; count--) items[length++] = ${this.value(plan.items)};
      }
      return items;`;
  }

  #map(plan: MapPlan): string {
    return `const map = {};
      for (let count = r.readBlockCount(); count > 0; count = r.readBlockCount()) {
        for (; count > 0; count--) {
          const key = r.readKey(), value = ${this.value(plan.values)};
          if (key !== "__proto__") map[key] = value;
          else ${this.program.refer(setOwn)}(map, key, value);
        }
      }
      return map;`;
  }

  #record(plan: RecordPlan): string {
    const emptyFields = countEmptyFields(plan.writer);
    const count = emptyFields > 0 ? `r.countEmptyValues(${emptyFields});\n` : '';
    const steps: Step[] = [
      ...this.#writtenSteps(plan),
      ...plan.defaults.map((field) => ({
        field,
        code: `${this.program.refer(defaultOf(field))}()`,
      })),
    ];
    const isWide = steps.length > MAX_FIELDS_PER_FUNCTION;
    return count + (isWide ? this.#wideRecord(plan, steps) : narrowRecord(plan, steps));
  }

  #wideRecord(plan: RecordPlan, steps: Step[]): string {
    const statement = ({ field, code }: Step): string =>
      field ? `record[${literal(field.name)}] = ${code};` : `${code};`;
    const calls = inParts(steps).map((part) => {
      const body = (): string => part.map(statement).join('\n');
      return `${this.program.define(part, 'r, depth, record', body)}(r, depth, record);`;
    });
    const blanks = plan.reader.fields.map(({ name }) => `${propertyName(name)}: null`);
    return `const record = { ${blanks.join(', ')} };\n${calls.join('\n')}\nreturn record;`;
  }
}

/** Code that gives the value of a reader's field, or that skips if there is no field. */
interface Step {
  readonly field: Field | undefined;
  readonly code: string;
}

/** Reads in the writer's order, then makes one object literal in the reader's. */
function narrowRecord({ reader }: RecordPlan, steps: Step[]): string {
  const reads = steps.map(({ field, code }, i) => (field ? `const v${i} = ${code};` : `${code};`));
  const stepIndexes = new Map(steps.map(({ field }, i) => [field, i]));
  const members = reader.fields.map(
    (field) => `${propertyName(field.name)}: v${stepIndexes.get(field)}`,
  );
  return `${reads.join('\n')}\nreturn { ${members.join(', ')} };`;
}
