import { createHash } from 'node:crypto';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { createClient, createServer, parseProtocol, stringifyProtocol } from '@avrokit/ipc-core';
import { transportChecks } from '@avrokit/ipc-core/conformance';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import {
  advanceUntil,
  bytes,
  fakeClock,
  gate,
  hex,
  listen,
  makeCertificate,
  until,
  varint,
} from '@avrokit/testing';
import { connect, createService, protocol, spawnService } from '@avrokit/testing/service';
import test from 'ava';
import { WebSocket } from 'ws';

async function serve(t, server, options, listener = http.createServer()) {
  attachWebSocket(server, listener, options);
  return `ws://127.0.0.1:${await listen(t, listener)}/`;
}

async function open(t, url, options, subprotocol = 'avro') {
  const socket = new WebSocket(url, subprotocol, options);
  await once(socket, 'open');
  t.teardown(() => socket.terminate());
  return socket;
}

/** Advances the clock by some heartbeats. Each heartbeat runs in an immediate after its timer. */
async function passPeriods(clock, periodMs, count) {
  for (let i = 0; i < count; i++) await clock.tickAsync(periodMs).then(nextTurn);
}

const certificate = makeCertificate();
const HASH = createHash('md5').update(stringifyProtocol(protocol)).digest('hex');
const word = (number) => number.toString(16).padStart(8, '0');
const envelope = (id, message) => `${word(id)}${word(message.length / 2)}${message}00000000`;
const HELLO = bytes(envelope(0x01020304, `${HASH}00${HASH}000000`));

for (const { name, run } of transportChecks) {
  test.serial(name, (t) =>
    t.notThrowsAsync(
      run(async (server) => ({ transport: webSocketTransport(await serve(t, server)) })),
    ),
  );
}

test.serial('a message is a call id and a framed message', async (t) => {
  const socket = await open(t, await serve(t, createService().server));
  socket.send(HELLO);
  t.is(hex((await once(socket, 'message'))[0]), envelope(0x01020304, '000000000000'));
});

test.serial('works over wss', async (t) => {
  const url = (await serve(t, createService().server, {}, https.createServer(certificate))).replace(
    'ws:',
    'wss:',
  );
  t.is(
    await connect(t, webSocketTransport(url, { tls: { ca: certificate.cert } })).call('echo', {
      text: 'safe',
    }),
    'safe',
  );
  await t.throwsAsync(connect(t, webSocketTransport(url, { maxRetries: 0 })).ping(), {
    message: /certificate/,
  });
});

test.serial('authenticates the upgrade, and a refusal is not retried', async (t) => {
  const { server, contexts } = createService();
  let attempts = 0;
  const authenticate = async ({ headers }) => {
    attempts++;
    return headers.authorization.endsWith('right') && { user: 7 };
  };
  const url = await serve(t, server, { authenticate });
  for (const headers of [{}, { authorization: 'wrong' }]) {
    await t.throwsAsync(connect(t, webSocketTransport(url, { headers })).ping(), {
      code: 'TRANSPORT_FAILED',
      message: /HTTP 401/,
    });
  }
  await connect(t, webSocketTransport(url, { headers: () => ({ authorization: 'right' }) })).call(
    'echo',
    { text: '' },
  );
  t.deepEqual([attempts, contexts[0].peer.identity], [3, { user: 7 }]);
});

test.serial('refuses other origins, subprotocols and paths', async (t) => {
  const url = await serve(t, createService().server, {
    allowedOrigins: ['https://app.example'],
    path: '/',
  });
  for (const origin of ['https://other.example', 'null'])
    await t.throwsAsync(open(t, url, { origin }), { message: /403/ });
  for (const origin of ['https://app.example', url.replace('ws:', 'http:').slice(0, -1)])
    await open(t, url, { origin });
  await t.throwsAsync(open(t, url, {}, 'chat'), { message: /400/ });
  await t.throwsAsync(open(t, `${url}other`), { message: /404/ });
});

test.serial('calls past the limit wait through several heartbeats, and do not fail', async (t) => {
  const clock = fakeClock(t);
  const { server, contexts, release } = createService();
  const client = connect(
    t,
    webSocketTransport(await serve(t, server, { maxConcurrentCalls: 3, heartbeatMs: 100 })),
  );
  await client.ping();
  const calls = Array.from({ length: 50 }, () => client.call('hold', {}));
  await until(() => contexts.length >= 3);
  const { socket } = contexts[0].peer.request;
  // The server answers this ping after it has read all the calls.
  await client.ping();
  for (let period = 0; period < 5; period++) {
    const { bytesRead } = socket;
    await passPeriods(clock, 100, 1);
    await until(() => socket.bytesRead > bytesRead);
  }
  t.is(contexts.length, 3);
  release();
  t.is((await Promise.all(calls)).length, 50);
});

test.serial(
  'the server stops reading from a client until that client reads its replies',
  async (t) => {
    const { server, contexts } = createService();
    const socket = await open(t, await serve(t, server, { maxConcurrentCalls: 2 }));
    const call = bytes(envelope(1, `0008${hex('echo')}${varint(500_000)}${'61'.repeat(500_000)}`));
    let replies = 0;
    socket.on('message', () => replies++).pause();
    socket.send(HELLO);
    for (let i = 0; i < 120; i++) socket.send(call);
    await until(
      () =>
        contexts[0]?.peer.request.socket.isPaused() &&
        contexts[0].peer.request.socket.writableLength > 1e6,
    );
    t.true(contexts.length < 100);
    socket.resume();
    await until(() => replies === 121);
  },
);

test.serial('many large calls pass through a full buffer', async (t) => {
  const client = connect(t, webSocketTransport(await serve(t, createService().server)));
  const texts = Array.from({ length: 60 }, (_, i) => `${i}`.padEnd(400_000));
  t.true(
    (await Promise.all(texts.map((text) => client.call('echo', { text })))).every(
      (text, i) => text === texts[i],
    ),
  );
});

test.serial('a bad message closes its own connection and no other', async (t) => {
  const url = await serve(t, createService({ limits: { maxMessageBytes: 2000 } }).server);
  const client = connect(t, webSocketTransport(url));
  await client.ping();
  for (const [message, code] of [
    ['text', 1003],
    [bytes('01'), 1007],
    [bytes(envelope(1, '07')), 1007],
    [bytes('00000001 7fffffff'), 1009],
    [new Uint8Array(9999), 1009],
  ]) {
    const socket = await open(t, url);
    socket.send(message);
    t.is((await once(socket, 'close'))[0], code);
  }
  t.is(await client.call('echo', { text: 'fine' }), 'fine');
});

test.serial(
  'a call to a server that is killed is not sent again, and the next call waits for a restart',
  async (t) => {
    const clock = fakeClock(t);
    const { port, exited } = await spawnService(t);
    const retried = gate();
    let attempts = 0;
    // The first attempt succeeds, and the second is refused.
    const headers = () => void (++attempts === 3 && retried.open());
    const client = connect(
      t,
      webSocketTransport(`ws://127.0.0.1:${port}`, { maxRetries: 30, retryDelayMs: 10, headers }),
      { timeoutMs: Infinity },
    );
    await client.ping();
    await t.throwsAsync(client.call('hold', {}), { code: 'TRANSPORT_FAILED' });
    await exited;
    const waiting = client.call('echo', { text: 'again' });
    await advanceUntil(clock, 10, retried);
    // If the `hold` call were sent again, it would kill the new server too.
    const { child } = await spawnService(t, port);
    t.is(await advanceUntil(clock, 10, waiting), 'again');
    await client.ping();
    t.is(child.signalCode, null);
  },
);

test.serial('the server drops a client that ignores two heartbeats', async (t) => {
  const clock = fakeClock(t);
  const { server, contexts } = createService();
  const socket = await open(t, await serve(t, server, { heartbeatMs: 50 }), { autoPong: false });
  socket.send(bytes(envelope(1, `${HASH}00${HASH}000008${hex('hold')}`)));
  await until(() => contexts.length > 0);
  await passPeriods(clock, 50, 2);
  t.false(contexts[0].peer.request.socket.destroyed);
  await passPeriods(clock, 50, 1);
  await until(() => contexts[0].signal.aborted);
});

test.serial('the client gives up on a server that ignores two heartbeats', async (t) => {
  const clock = fakeClock(t);
  const { server, contexts } = createService();
  const client = connect(t, webSocketTransport(await serve(t, server), { heartbeatMs: 200 }));
  const call = client.call('hold', {});
  let hasFailed = false;
  call.catch(() => (hasFailed = true));
  await until(() => contexts.length > 0);
  contexts[0].peer.request.socket.pause();
  await passPeriods(clock, 200, 2);
  t.false(hasFailed);
  await passPeriods(clock, 200, 1);
  t.true(hasFailed);
  await t.throwsAsync(call, { code: 'TRANSPORT_FAILED', message: /heartbeats/ });
});

test.serial('gives up on a server that never completes the upgrade', async (t) => {
  const clock = fakeClock(t);
  let upgrades = 0;
  const port = await listen(
    t,
    http.createServer().on('upgrade', () => upgrades++),
  );
  const transport = webSocketTransport(`ws://127.0.0.1:${port}`, {
    connectTimeoutMs: 30,
    maxRetries: 1,
    retryDelayMs: 1,
  });
  const failing = t.throwsAsync(connect(t, transport).ping(), {
    message: /no connection within 30 ms/,
  });
  for (const attempt of [1, 2]) {
    await until(() => upgrades === attempt);
    await clock.tickAsync(31);
  }
  await failing;
});

test.serial('closing the server closes its sockets', async (t) => {
  const { server } = createService();
  const socket = await open(t, await serve(t, server));
  await server.close();
  t.is((await once(socket, 'close'))[0], 1001);
});

test.serial(
  'the client keeps its connection to a busy server that has stopped reading',
  async (t) => {
    const clock = fakeClock(t);
    let clientSocket;
    const onSocket = ({ socket }) => (clientSocket = socket);
    subscribe('net.client.socket', onSocket);
    t.teardown(() => unsubscribe('net.client.socket', onSocket));
    const { server, contexts, release } = createService();
    const client = connect(
      t,
      webSocketTransport(await serve(t, server, { maxConcurrentCalls: 1 }), { heartbeatMs: 700 }),
    );
    await client.ping();
    const calls = Promise.all(Array.from({ length: 3000 }, () => client.call('hold', {})));
    await until(() => contexts[0]?.peer.request.socket.isPaused());
    for (let period = 0; period < 5; period++) {
      await passPeriods(clock, 700, 1);
      await until(() => clientSocket.bytesRead === contexts[0].peer.request.socket.bytesWritten);
    }
    release();
    t.is((await calls).length, 3000);
  },
);

test.serial('a call that is given up while it waits never runs', async (t) => {
  const { server, contexts } = createService();
  const client = connect(t, webSocketTransport(await serve(t, server, { maxConcurrentCalls: 1 })));
  await client.ping();
  const calls = Promise.allSettled([client.call('hold', {}), client.call('hold', {})]);
  await until(() => contexts.length > 0);
  await client.close();
  await Promise.all([calls, until(() => contexts[0].signal.aborted), server.close()]);
  t.is(contexts.length, 1);
});

test.serial(
  'one-way messages outlive their sender and a shutdown, and an invalid one is reported',
  async (t) => {
    const withNote = (type) =>
      parseProtocol({
        protocol: 'P',
        messages: { note: { request: [{ name: 'n', type }], response: 'null', 'one-way': true } },
      });
    const handled = [];
    const errors = [];
    const released = gate();
    async function note({ n }, { signal }) {
      await (n === 4 ? released : nextTurn());
      if (!signal.aborted) handled.push(n);
    }
    const server = createServer(
      withNote('int'),
      { note },
      { onError: (error) => errors.push(error.message) },
    );
    const client = createClient(
      withNote(['int', 'string']),
      webSocketTransport(await serve(t, server, { maxConcurrentCalls: 1 })),
    );
    await client.ping();
    for (const n of [1, 'two', 3, 4]) await client.call('note', { n });
    await client.close();
    const closing = server.close();
    await nextTurn().then(released.open);
    await closing;
    t.deepEqual(handled, [1, 3, 4]);
    t.regex(errors.join(), /^invalid parameters for note: n: /);
  },
);

test.serial('a request that offers h2c is served as plain HTTP', async (t) => {
  const answer = (request, response) => request.pipe(response);
  for (const [library, listener] of [
    [http, http.createServer(answer)],
    [https, https.createServer(certificate, answer)],
  ]) {
    attachWebSocket(createService().server, listener, { path: '/other' });
    const { port } = new URL(await serve(t, createService().server, {}, listener));
    const agent = new library.Agent({ keepAlive: true, maxSockets: 1, ca: certificate.cert });
    const headers = {
      connection: 'Upgrade, HTTP2-Settings',
      upgrade: 'h2c',
      'http2-settings': 'AAMAAABk',
    };
    for (const body of ['', 'small', 'x'.repeat(300_000), ...'abcdefghijkl']) {
      const [response] = await once(
        library.request({ host: '127.0.0.1', port, agent, method: 'POST', headers }).end(body),
        'response',
      );
      t.is(await text(response), body);
    }
  }
});
