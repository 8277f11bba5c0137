import { Program } from '@avrokit/binary/internal';
import { type ColumnStep, fallBack } from './column-step.js';
import type { Filler } from './filler.js';

/**
 * Adds up to `count` records, and stops early once the position reaches `endOffset`. Returns the
 * position after the last record.
 */
export type AddRecords = (filler: Filler, at: number, count: number, endOffset: number) => number;

/** V8 limits how much code it inlines into one function, so each function gets only a few steps. */
const STEPS_PER_FUNCTION = 4;

/**
 * The fast engine. It generates code that does the same as `runSteps` in half the time. In the
 * generated code, `f` is the Filler and `p` is the position.
 */
export function generateSteps(root: readonly ColumnStep[]): AddRecords {
  const program = new Program();
  const define = (key: unknown, body: () => string): string =>
    program.define(key, 'f, p', () => `${body()}\nreturn p;`);

  function statementsFor(steps: readonly ColumnStep[]): string {
    if (steps.length <= STEPS_PER_FUNCTION) return steps.map(statementWithBranch).join('\n');
    const parts = Array.from({ length: Math.ceil(steps.length / STEPS_PER_FUNCTION) }, (_, i) =>
      steps.slice(i * STEPS_PER_FUNCTION, (i + 1) * STEPS_PER_FUNCTION),
    );
    return parts.map((part) => `p = ${define(part, () => statementsFor(part))}(f, p);`).join('\n');
  }

  function statementWithBranch(step: ColumnStep): string {
    const { nullByte, union, branch, column } = step;
    const code = `${union ? `${program.refer(union)}.addBranch(${branch});` : ''} ${statementFor(step)}`;
    if (nullByte < 0) return code;
    return `if ((x = f.view.getUint8(p++)) === ${2 - nullByte}) { ${code} }
      else if (x === ${nullByte}) ${program.refer(column)}.addNull();
      else ${program.refer(fallBack)}();`;
  }

  function statementFor(step: ColumnStep): string {
    const { action, inner, emptyValues } = step;
    const column = program.refer(step.column);
    const nested = (body: () => string): string => `p = ${define(step, body)}(f, p);`;
    switch (action) {
      case 'enum':
        return `p = f.enum(${column}, p, ${program.refer(step.symbols)});`;
      case 'null':
        return `${column}.addNull();`;
      case 'struct':
        return nested(
          () =>
            `${emptyValues > 0 ? `f.reader.countEmptyValues(${emptyValues});` : ''} ${column}.add();\n${statementsFor(inner[0]!)}`,
        );
      case 'union':
        return nested(() => {
          const cases = inner.map(
            (steps, index) => `case ${index}: ${statementsFor(steps)} break;`,
          );
          return `x = f.readerAt(p).readIndex(${inner.length}); p = f.reader.offset;\nswitch (x) {\n${cases.join('\n')}\n}`;
        });
      case 'list':
      case 'map':
        return nested(() => collection(step));
      case 'call':
        return `${program.refer(step.read)}(f.readerAt(p), f.view); p = f.reader.offset;`;
      default:
        return `p = f.${action}(${column}, p);`;
    }
  }

  function collection({ action, column, inner, emptyValues }: ColumnStep): string {
    const items = program.refer(column.children[0]);
    return `const first = ${items}.length;
      for (let count; (count = f.readerAt(p).readBlockCount(${emptyValues > 0})) > 0; ) {
        for (p = f.reader.offset; count > 0; count--) { ${action === 'map' ? `${items}.add();` : ''} ${statementsFor(inner[0]!)} }
      }
      p = f.endCollection(${program.refer(column)}, first, ${action === 'map'});`;
  }

  const body = (): string =>
    `for (; count > 0 && p < endOffset; count--) { ${statementsFor(root)} }\nreturn p;`;
  return program.link(program.define(program, 'f, p, count, endOffset', body));
}
