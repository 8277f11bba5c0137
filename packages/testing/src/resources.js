import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

// A fake clock replaces the global timers later, so these stay real.
const { setTimeout: setRealTimeout, clearTimeout: clearRealTimeout } = globalThis;

/** Long enough for a loaded machine, and shorter than the test runner's own timeout. */
const UNTIL_TIMEOUT_MS = 60_000;
const POLL_MS = 5;

/** Creates a folder that is removed after the test. */
export function tempFolder(t, parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'avrokit-test-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * Listens on loopback until the test ends, and returns the port. `server.kill()` stops it early.
 */
export async function listen(t, server, port = 0) {
  const sockets = new Set();
  server.on('connection', (socket) => {
    if (!sockets.has(socket)) sockets.add(socket.once('close', () => sockets.delete(socket)));
  });
  server.kill = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  t.teardown(server.kill);
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return server.address().port;
}

/** Returns a promise with a method `open` that resolves it. */
export function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

/**
 * Waits until a condition, which may be async, is truthy. It rejects if that takes more than
 * `timeoutMs` of real time, even if the condition hangs or the test has a fake clock.
 */
export async function until(condition, { timeoutMs = UNTIL_TIMEOUT_MS } = {}) {
  // The error is created before the first wait, so that its stack leads to the caller.
  const error = new Error(`this condition did not hold within ${timeoutMs} ms: ${condition}`);
  Error.captureStackTrace(error, until);
  let timer;
  const deadline = new Promise((_, reject) => (timer = setRealTimeout(reject, timeoutMs, error)));
  const pause = () => new Promise((resolve) => setRealTimeout(resolve, POLL_MS));
  try {
    while (!(await Promise.race([condition(), deadline]))) await Promise.race([pause(), deadline]);
  } finally {
    clearRealTimeout(timer);
  }
}

/** Collects the items of an async iterable into an array. */
export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Returns the messages of the warnings emitted while `work` runs. The test must be serial. */
export async function warningsOf(work) {
  const messages = [];
  const { emitWarning } = process;
  process.emitWarning = (message) => messages.push(message);
  try {
    await work();
  } finally {
    process.emitWarning = emitWarning;
  }
  return messages;
}
