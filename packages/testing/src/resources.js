import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** A folder that is removed after the test. */
export function tempFolder(t, parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'avrokit-test-'));
  t.teardown(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Listens on loopback until the test ends, and gives the port. */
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

/** A promise with a method `open` that resolves it. */
export function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

/** Waits for a condition. One that never holds is left to the test runner's timeout. */
export async function until(condition) {
  while (!(await condition())) await sleep(5);
}

/** All that an async iterable gives. */
export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** The messages of Avrokit's warnings while `work` runs. The test must be serial. */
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
