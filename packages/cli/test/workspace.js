import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { encodeContainer } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { record, tempFolder } from '@avrokit/testing';

export const BIN = fileURLToPath(new URL('../bin/avrokit.js', import.meta.url));
export const user = record('User', {
  id: 'long',
  born: ['null', { type: 'int', logicalType: 'date' }],
});
export const LINES = '{"id":9223372036854775807,"born":{"int":1}}\n{"id":-1,"born":null}\n';
export const lines = (...numbers) => numbers.map((n) => `${n}\n`).join('');
export const fileOf = (...numbers) => encodeContainer(parseSchema('int'), numbers);

/** A folder with some files, and a way to run the command in it. */
export async function workspace(t, files = {}) {
  const cwd = tempFolder(t);
  const all = {
    'user.avsc': JSON.stringify(user),
    'users.json': LINES,
    'ten.avro': await encodeContainer(parseSchema('int'), Array(10).keys(), {
      blockSize: 2,
      metadata: { note: 'a\tb' },
    }),
    ...files,
  };
  for (const [name, content] of Object.entries(all)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), await content);
  }
  const start = (line) => spawn(process.execPath, [BIN, ...line.split(' ')], { cwd });
  const run = (line, input) => finish(start(line), input);
  async function finish(child, input) {
    child.stdin.end(input);
    const [bytes, err, [status]] = await Promise.all([
      buffer(child.stdout),
      text(child.stderr),
      once(child, 'close'),
    ]);
    return { bytes, out: bytes.toString(), err, status };
  }
  async function out(line, input) {
    const result = await run(line, input);
    t.deepEqual([result.err, result.status], ['', 0], line);
    return result.out;
  }
  const env = {
    ...process.env,
    AVROKIT: BIN,
    PATH: `${dirname(process.execPath)}:${process.env.PATH}`,
  };
  const forShell = (line) => line.replaceAll('avrokit ', 'node "$AVROKIT" ');
  return {
    path: (name) => join(cwd, name),
    shell: (line, options) => finish(spawn('sh', ['-c', forShell(line)], { cwd, env, ...options })),
    /** Runs a line on a terminal, with util-linux's `script`. */
    terminal: (line, input) =>
      finish(spawn('script', ['-qec', forShell(line), '/dev/null'], { cwd, env }), input),
    hidden: () =>
      readdirSync(cwd)
        .filter((name) => name.startsWith('.'))
        .sort(),
    start,
    run,
    out,
    list: (folder = '') => readdirSync(join(cwd, folder)).sort(),
    read: (name) => readFileSync(join(cwd, name)),
  };
}
