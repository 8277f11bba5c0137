import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import {
  createClient,
  createServer,
  DeclaredError,
  type Interceptor,
  memoryTransport,
  parseProtocol,
  type Transport,
} from '@avrokit/ipc-core';
import { createFetchHandler, httpTransport } from '@avrokit/ipc-http';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';

const protocol = parseProtocol({
  protocol: 'shop.Greeter',
  types: [{ type: 'error', name: 'Rude', fields: [{ name: 'message', type: 'string' }] }],
  messages: {
    hello: { request: [{ name: 'name', type: 'string' }], response: 'string', errors: ['Rude'] },
  },
});
const server = createServer(protocol, {
  hello({ name }) {
    if (!name) throw new DeclaredError('Rude', { message: 'give a name' });
    return `Hello, ${name}`;
  },
});
const http = createHttpServer(createNodeHandler(server));
attachWebSocket(server, http, { maxConcurrentCalls: 2 });
await once(http.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${(http.address() as AddressInfo).port}/`;

const ownTransport: Transport = {
  stateful: false,
  connect: () => ({
    isClosed: false,
    async send(message) {
      const reply = await server.accept({ stateful: false }).handle(Buffer.concat(message));
      return reply && Buffer.concat(reply);
    },
    close() {},
  }),
};
const shouting: Interceptor = async (call, next) => `${call.message}: ${String(await next())}!`;
const handle = createFetchHandler(server);

for (const transport of [
  memoryTransport(server),
  httpTransport(url, { headers: { 'x-team': 'shop' } }),
  httpTransport(url, { fetch: (address, init) => handle(new Request(address, init)) }),
  webSocketTransport(url, { maxRetries: 0 }),
  ownTransport,
]) {
  const client = createClient(protocol, transport, { interceptors: [shouting] });
  await client.ping();
  const reply: string = await client.call('hello', { name: 'Ada' }, { timeoutMs: 30_000 });
  assert.equal(reply, 'hello: Hello, Ada!');
  await assert.rejects(
    client.call('hello', { name: '' }),
    (error) =>
      error instanceof DeclaredError &&
      error.typeName === 'shop.Rude' &&
      error.value.message === 'give a name',
  );
  await client.close();
}
await server.close();
http.close();
