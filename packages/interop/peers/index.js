import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const ROOT = here('../../../');

/**
 * Runs a program and returns its standard output. If the program is not installed, the error says
 * where the requirements are listed.
 */
export async function run(program, args, { input, ...options } = {}) {
  const running = promisify(execFile)(program, args, { maxBuffer: 2 ** 28, ...options });
  running.child.stdin.on('error', () => {}).end(input);
  try {
    return (await running).stdout;
  } catch (cause) {
    const advice =
      cause.code === 'ENOENT'
        ? 'it is not installed; .ci/run lists what these tests need'
        : `${cause.stdout}${cause.stderr}`;
    throw new Error(`${program} ${args.join(' ').slice(0, 200)}: ${advice.slice(-3000)}`, {
      cause,
    });
  }
}

/** The default is the system Python, because Debian installs python3-avro only for that one. */
export const PYTHON = process.env.AVRO_PYTHON ?? '/usr/bin/python3';
export const python = (...args) => run(PYTHON, [here('peer.py'), ...args]);

const JARS =
  'avro avro-guava-dependencies jackson-core-asl jackson-mapper-asl paranamer commons-compress xz snappy-java slf4j-api slf4j-nop'
    .split(' ')
    .map((name) => `/usr/share/java/${name}.jar`);

export function java(args, input) {
  const missing = JARS.find((jar) => !existsSync(jar));
  if (missing) throw new Error(`${missing} is not installed; .ci/run lists what these tests need`);
  return run('java', ['-Dfile.encoding=UTF-8', '-cp', JARS.join(':'), here('Peer.java'), ...args], {
    input,
  });
}

export const avrokit = (args, options) =>
  run(process.execPath, [here('../../cli/bin/avrokit.js'), ...args], options);

/** Resolves a path inside the folder of public test data. */
export function data(path) {
  const folder = resolve(process.env.INIT_CWD ?? '.', process.env.AVRO_TEST_DATA ?? '');
  if (existsSync(join(folder, 'apache-avro'))) return join(folder, path);
  throw new Error(
    'Set AVRO_TEST_DATA to a folder that holds apache-avro and arrow-testing; see docs/contributing.md',
  );
}

export function filesIn(folder, extension) {
  return readdirSync(data(folder), { recursive: true })
    .filter((name) => name.endsWith(extension))
    .sort()
    .map((name) => data(join(folder, name)));
}
