/** `npm run bench -- [suite...]` prints results. With `--write`, a full run also puts them in the docs. */
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Table } from './measure.js';
import { describeMachine, toMarkdown, writeDocs } from './report.js';

const SUITES = [
  'values',
  'no-eval',
  'options',
  'json',
  'evolution',
  'ordering',
  'registry',
  'startup',
  'files',
  'command',
  'arrow',
  'rpc',
  'scaling',
  'memory',
];

const { values: flags, positionals } = parseArgs({
  options: { write: { type: 'boolean' } },
  allowPositionals: true,
});
if (positionals.some((name) => flags.write || !SUITES.includes(name))) {
  console.error(`Give --write, or some of these suites: ${SUITES.join(' ')}`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'avrokit-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
process.on('SIGINT', () => process.exit(130));

console.log(
  `${describeMachine()}\nA ratio is the other's time over Avrokit's, so above 1x Avrokit is faster.\n`,
);
const tables: Table[] = [];
for (const name of positionals.length > 0 ? positionals : SUITES) {
  const child = fork(new URL('run-suite.js', import.meta.url), [name, folder], {
    execArgv: ['--expose-gc'],
  });
  child.on('message', (results: Table[]) => {
    tables.push(...results);
    console.log(results.map(toMarkdown).join('\n'));
  });
  const [status] = (await once(child, 'exit')) as [number];
  if (status !== 0) process.exit(1);
}
if (flags.write) writeDocs(tables);
