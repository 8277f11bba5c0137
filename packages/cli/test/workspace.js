import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { encodeContainer, readBlocks } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { collect, record, tempFolder } from '@avrokit/testing';
import { runInProcess } from './in-process.js';

const BIN = fileURLToPath(new URL('../bin/avrokit.js', import.meta.url));

const CHILD_ENV = {
  ...process.env,
  // Loading extra certificates would add 55 ms to the start of each process.
  NODE_EXTRA_CA_CERTS: undefined,
  AVROKIT: BIN,
  PATH: `${dirname(process.execPath)}:${process.env.PATH}`,
};

export const user = record('User', {
  id: 'long',
  born: ['null', { type: 'int', logicalType: 'date' }],
});
export const USER_LINES = '{"id":9223372036854775807,"born":{"int":1}}\n{"id":-1,"born":null}\n';

export const lines = (...items) => items.map((item) => `${item}\n`).join('');

export const container = (definition, values, options) =>
  encodeContainer(parseSchema(definition), values, options);

/** A container file of ints. */
export const fileOf = (...numbers) => container('int', numbers);

const DEFAULT_FILES = {
  'user.avsc': user,
  'users.json': USER_LINES,
  'users.avro': await container(user, [
    { id: 9223372036854775807n, born: 1 },
    { id: -1, born: null },
  ]),
  // The numbers 0 to 9, in five blocks.
  'ten.avro': await container('int', Array(10).keys(), {
    blockSize: 2,
    metadata: { note: 'a\tb' },
  }),
};

/** Returns a copy of a container file in which the blocks with the given indexes are invalid. */
export async function damage(file, ...indexes) {
  const blocks = await collect(await readBlocks(file));
  return indexes.reduce((bytes, index) => bytes.with(blocks[index].start, 0x7f), file);
}

/** Splits a command line at spaces, except for spaces in single quotes. */
function splitLine(line) {
  return [...line.matchAll(/'([^']*)'|[^ ]+/g)].map(([word, quoted]) => quoted ?? word);
}

/** Waits for a child process to end, and returns its output and its status. */
export async function finish(child) {
  const [out, err, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { out, err, status };
}

/**
 * Creates a temporary folder with some files, and returns functions that run the command in it. A
 * file's content may be text, bytes or a JSON value, or a promise of one of those.
 */
export async function workspace(t, files = {}) {
  const cwd = realpathSync(tempFolder(t));
  const path = (name) => join(cwd, name);
  const list = (folder = '') => readdirSync(path(folder)).sort();

  async function write(name, pending) {
    const content = await pending;
    const isRaw = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), isRaw ? content : JSON.stringify(content));
  }
  for (const entry of Object.entries({ ...DEFAULT_FILES, ...files })) await write(...entry);

  const run = (line, options) => runInProcess(splitLine(line), cwd, options);

  /** Asserts the whole result. By default, the status must be 0 and both outputs must be empty. */
  async function check(line, expected, options) {
    const { out, err, status } = await run(line, options);
    t.deepEqual({ out, err, status }, { out: '', err: '', status: 0, ...expected }, line);
  }

  /** Asserts that a command succeeds with no warning, and returns its output. */
  async function bytesOf(line, options) {
    const { bytes, err, status } = await run(line, options);
    t.deepEqual({ err, status }, { err: '', status: 0 }, line);
    return bytes;
  }

  function startChild(program, args, env) {
    const child = spawn(program, args, { cwd, env: { ...CHILD_ENV, ...env } });
    t.teardown(() => child.kill('SIGKILL'));
    return child;
  }

  function runScript(program, args, { input, env } = {}) {
    const child = startChild(program, args, env);
    child.stdin.end(input);
    return finish(child);
  }
  const forShell = (line) => line.replaceAll('avrokit ', 'node "$AVROKIT" ');

  return {
    path,
    list,
    write,
    read: (name) => readFileSync(path(name)),
    hidden: (folder) => list(folder).filter((name) => name.startsWith('.')),

    // These run the command in this process. For their options, see `runInProcess`.
    run,
    check,
    bytesOf,
    out: async (line, options) => `${await bytesOf(line, options)}`,
    prints: (line, out, options) => check(line, { out }, options),
    fails: (line, message, options) =>
      check(line, { err: `avrokit: ${message}\n`, status: 1 }, options),
    /** Asserts that the command line is rejected as a usage error. */
    rejects(line, message, options) {
      const err = `avrokit: ${message} (see avrokit ${splitLine(line)[0]} --help)\n`;
      return check(line, { err, status: 2 }, options);
    },

    // These start real processes.
    start: (line, env) => startChild(process.execPath, [BIN, ...splitLine(line)], env),
    shell: (line, options) => runScript('sh', ['-c', forShell(line)], options),
    /** Runs a shell command on a terminal, with util-linux's `script`. */
    terminal: (line, options) =>
      runScript('script', ['-qec', forShell(line), '/dev/null'], options),
  };
}
