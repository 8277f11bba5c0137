import type { Mutant } from './instrument.js';
import type { Verdict } from './run-tests.js';

const MAX_CODE_LENGTH = 160;

export function placeOf({ file, line, column }: Mutant): string {
  return `${file}:${line}:${column}`;
}

export function describeMutant(mutant: Mutant, { status, detail }: Verdict): string {
  return [
    `${placeOf(mutant)} ${status} (${detail})`,
    `  - ${oneLine(mutant.original)}`,
    `  + ${oneLine(mutant.replacement)}`,
  ].join('\n');
}

export function describeTotals(verdicts: readonly Verdict[]): string {
  const count = (status: Verdict['status']): number =>
    verdicts.filter((verdict) => verdict.status === status).length;
  const killed = count('killed') + count('timed out');
  return (
    `${killed} of ${verdicts.length} killed (${count('timed out')} by timeout), ` +
    `${verdicts.length - killed} survived (${count('not covered')} not covered)`
  );
}

/** Lists the outermost code of the mutants, by file and line. They must be in source order. */
export function describeUncovered(mutants: readonly Mutant[]): string {
  const lines: string[] = [];
  let file = '';
  let lastLine = 0;
  for (const mutant of mutants) {
    if (mutant.file !== file) {
      file = mutant.file;
      lastLine = 0;
      lines.push(file);
    }
    const end = mutant.line + mutant.original.split('\n').length - 1;
    if (end <= lastLine) continue;
    lastLine = end;
    const range = end === mutant.line ? end : `${mutant.line}-${end}`;
    lines.push(`  ${range}: ${oneLine(mutant.original)}`);
  }
  return lines.join('\n');
}

function oneLine(code: string): string {
  const line = code.replace(/\s*\n\s*/g, ' ');
  return line.length > MAX_CODE_LENGTH ? `${line.slice(0, MAX_CODE_LENGTH)}…` : line;
}
