import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createClient, createServer, DeclaredError, parseProtocol } from '@avrokit/ipc-core';
import { gate } from './resources.js';

/** A small service that the tests of transports share. */
export const definition = {
  protocol: 'Service',
  types: [{ type: 'error', name: 'Refusal', fields: [{ name: 'why', type: 'string' }] }],
  messages: {
    echo: { request: [{ name: 'text', type: 'string' }], response: 'string', errors: ['Refusal'] },
    hold: { request: [], response: 'null' },
  },
};

export const protocol = parseProtocol(definition);

/**
 * Creates a server for the service. Its `hold` handler waits until `release` is called, and
 * `contexts` collects the context of each call.
 */
export function createService(options) {
  const contexts = [];
  const release = gate();
  const handlers = {
    echo({ text }, context) {
      contexts.push(context);
      if (text === 'refuse') throw new DeclaredError('Refusal', { why: 'asked to' });
      return text;
    },
    hold(_, context) {
      contexts.push(context);
      return release;
    },
  };
  return { server: createServer(protocol, handlers, options), contexts, release: release.open };
}

/** Creates a client for the service, and closes it after the test. */
export function connect(t, transport, options) {
  const client = createClient(protocol, transport, options);
  t.teardown(() => client.close());
  return client;
}

/** Serves the service over HTTP and WebSocket in a child process. A `hold` call kills the child. */
export async function spawnService(t, port = 0) {
  const script = `
    import http from 'node:http';
    import { createServer, parseProtocol } from '@avrokit/ipc-core';
    import { createNodeHandler } from '@avrokit/ipc-http/node';
    import { attachWebSocket } from '@avrokit/ipc-websocket/node';
    const handlers = { echo: ({ text }) => text, hold: () => process.kill(process.pid, 'SIGKILL') };
    const server = createServer(parseProtocol(${JSON.stringify(definition)}), handlers);
    const listener = http.createServer(createNodeHandler(server));
    attachWebSocket(server, listener);
    listener.listen(${port}, '127.0.0.1', () => console.log(listener.address().port));`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script]);
  t.teardown(() => child.kill('SIGKILL'));
  return { child, exited: once(child, 'exit'), port: Number(await once(child.stdout, 'data')) };
}
