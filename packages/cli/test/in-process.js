import fs from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
import { Readable, Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { main } from '../dist/main.js';
import { endProgress } from '../dist/terminal/progress.js';
import { temporaryPaths } from '../dist/watch-process.js';

/** The events that the command listens for on `process`. */
const EVENTS = ['exit', 'warning', 'SIGINT', 'SIGTERM', 'SIGHUP'];

// Progress depends on the age of the process, so it is tested in child processes only.
endProgress();

// A command that fails may leave its input open. The end of a real process would close it.
const openedFiles = [];
const { open } = fs;
fs.open = async (...args) => {
  const handle = await open(...args);
  openedFiles.push(handle);
  return handle;
};
syncBuiltinESMExports();

/**
 * Runs a command line in the test's own process, which costs far less than starting a new process.
 * It replaces the working directory and the standard streams, so the test must be serial. Warnings
 * that the libraries give once for each process appear once for each test file.
 *
 * `input` is the content of standard input, or an array of its chunks. `stdin`, `stdout` and
 * `stderr` hold properties for those streams, such as `isTTY`. `onOutput` gets each chunk of
 * standard output, and `beforeExit` gets the handles of the files that the command opened. In the
 * result, `statusAtFirstOutput` is the status that the process would have if a closed pipe ended
 * it.
 */
export async function runInProcess(args, cwd, options = {}) {
  const { input = [], env, onOutput, beforeExit, ...streams } = options;
  const chunks = [];
  let err = '';
  let statusAtFirstOutput;
  const stdout = writableFor((chunk) => {
    if (chunks.push(chunk) === 1) statusAtFirstOutput = process.exitCode;
    onOutput?.(chunk);
  });
  const stderr = writableFor((chunk) => (err += chunk));
  const stdin = Readable.from([input].flat().map((chunk) => Buffer.from(chunk)));
  const restorers = [
    replaceProperty('stdin', Object.assign(stdin, streams.stdin)),
    replaceProperty('stdout', Object.assign(stdout, streams.stdout)),
    replaceProperty('stderr', Object.assign(stderr, streams.stderr)),
    ...Object.entries({ COLUMNS: '', LINES: '', ...env }).map(replaceVariable),
    ...EVENTS.map(hideListeners),
    changeDirectory(cwd),
  ];
  try {
    const status = await main(args);
    // Node emits warnings on a later tick.
    await setImmediate();
    await beforeExit?.(openedFiles);
    for (const listener of process.listeners('exit')) listener(status);
    const bytes = Buffer.concat(chunks);
    return { bytes, chunks, out: bytes.toString(), err, status, statusAtFirstOutput };
  } finally {
    for (const handle of openedFiles.splice(0)) await handle.close();
    temporaryPaths.clear();
    process.exitCode = undefined;
    for (const restore of restorers) restore();
  }
}

function writableFor(onChunk) {
  return new Writable({
    write(chunk, _, done) {
      onChunk(Buffer.from(chunk));
      done();
    },
  });
}

// Each of the following functions changes the process, and returns a function that undoes it.

function replaceProperty(name, value) {
  const original = Object.getOwnPropertyDescriptor(process, name);
  Object.defineProperty(process, name, { value, configurable: true });
  return () => Object.defineProperty(process, name, original);
}

function replaceVariable([name, value]) {
  const original = process.env[name];
  process.env[name] = value;
  return () => (original === undefined ? delete process.env[name] : (process.env[name] = original));
}

function hideListeners(event) {
  const listeners = process.rawListeners(event);
  process.removeAllListeners(event);
  return () => {
    process.removeAllListeners(event);
    for (const listener of listeners) process.on(event, listener);
  };
}

function changeDirectory(cwd) {
  const original = process.cwd();
  process.chdir(cwd);
  return () => process.chdir(original);
}
