import { createHash } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import tls from 'node:tls';
import { promisify } from 'node:util';
import { constants, inflateSync } from 'node:zlib';
import { createClient, createServer, parseProtocol, stringifyProtocol } from '@avrokit/ipc-core';
import { attachTcp, tcpTransport } from '@avrokit/ipc-tcp';
import {
  advanceUntil,
  bytes,
  fakeClock,
  hex,
  listen,
  makeCertificate,
  until,
} from '@avrokit/testing';
import { connect, createService, definition, protocol } from '@avrokit/testing/service';
import test from 'ava';
import avsc from 'avsc';

const host = '127.0.0.1';
const HASH = createHash('md5').update(stringifyProtocol(protocol)).digest('hex');
const word = (number) => number.toString(16).padStart(8, '0');
const frame = (content) => word(content.length / 2) + content;
const netty = (serial, ...buffers) =>
  word(serial) + word(buffers.length) + buffers.map(frame).join('');
const HANDSHAKE = `${HASH}00${HASH}0200`;
const ECHO = `0008${hex('echo')}0261`;

function serve(t, server, options, listener = net.createServer()) {
  attachTcp(server, listener, options);
  return listen(t, listener);
}

/** Sends bytes, and returns the answer once it has `length` digits or the server has closed. */
async function exchange(port, chunks, length = Infinity) {
  const socket = net.connect({ port, host, noDelay: true });
  await once(socket, 'connect');
  for (const chunk of chunks) await promisify(socket.write.bind(socket))(bytes(chunk));
  let received = '';
  for await (const chunk of socket) {
    received += hex(chunk);
    if (received.length >= length) break;
  }
  return received;
}

test("Netty's framing is read with empty buffers, from chunks of any size", async (t) => {
  const port = await serve(t, createService().server);
  const sent = netty(7, HANDSHAKE, '', ECHO) + netty(0xffffffff, '0000', '');
  const replies = [netty(7, '0000000000000261'), netty(0xffffffff, '0000')];
  for (const chunks of [[sent], sent.match(/../g), sent.match(/.{1,14}/g)]) {
    const received = await exchange(port, chunks, replies.join('').length);
    t.true(
      replies.every((reply) => received.includes(reply)),
      received,
    );
  }
});

test('SASL accepts a call that follows at once, and refuses a mechanism as Java does', async (t) => {
  const start = (mechanism, response) => `00${frame(hex(mechanism))}${frame(hex(response))}`;
  const port = await serve(t, createService().server, { framing: 'sasl' });
  const expected = `0300000000${frame('0000000000000261')}00000000`;
  t.is(
    await exchange(
      port,
      [`${start('ANONYMOUS', 'me')}${frame(HANDSHAKE + ECHO)}00000000`],
      expected.length,
    ),
    expected,
  );
  t.is(
    await exchange(port, [start('PLAIN', '\0user\0pw')]),
    '020000001657726f6e67206d656368616e69736d3a20504c41494e',
  );
});

test('PLAIN gives the handler an identity, and a refusal is not retried', async (t) => {
  const { server, contexts } = createService();
  const tried = [];
  const authenticate = async ({ username, password }) =>
    tried.push(username) && password === 'pässword' && { username };
  const port = await serve(t, server, { framing: 'sasl', authenticate });
  const clientWith = (auth) => connect(t, tcpTransport({ host, port, framing: 'sasl', auth }));
  await clientWith({ username: 'ada', password: 'pässword' }).call('echo', { text: '' });
  t.deepEqual(contexts[0].peer.identity, { username: 'ada' });
  const error = await t.throwsAsync(clientWith({ username: 'eve', password: 'guess' }).ping());
  t.like(error, {
    didNotRun: true,
    message: `tcp://${host}:${port}: the server refused SASL's PLAIN: "Authentication failed"`,
  });
  await t.throwsAsync(clientWith(undefined).ping(), { message: /Wrong mechanism: ANONYMOUS/ });
  t.deepEqual(tried, ['ada', 'eve']);
});

test('options that would have no effect are refused', (t) => {
  const { server } = createService();
  t.throws(() => attachTcp(server, net.createServer(), { authenticate: () => true }), {
    message: /needs framing: 'sasl'/,
  });
  t.throws(() => tcpTransport({ port: 1, auth: { username: 'a', password: 'b' } }), {
    message: /needs framing: 'sasl'/,
  });
  t.throws(() => tcpTransport({ port: 1, framing: 'sasl', compression: 'deflate' }), {
    message: /needs framing: 'netty'/,
  });
  t.throws(() => tcpTransport({ host }), { message: /port/ });
  t.throws(() => tcpTransport('avro://localhost:1'), { code: 'INVALID_ARGUMENT' });
});

const certificate = makeCertificate();

for (const framing of ['netty', 'sasl']) {
  test(`${framing} works over TLS, and checks the certificate`, async (t) => {
    const port = await serve(t, createService().server, { framing }, tls.createServer(certificate));
    const clientWith = (tls) =>
      connect(t, tcpTransport({ host, port, framing, tls, maxRetries: 0 }));
    t.is(await clientWith({ ca: certificate.cert }).call('echo', { text: 'safe' }), 'safe');
    await t.throwsAsync(clientWith(true).ping(), { message: /certificate/ });
  });
}

test('deflate is one zlib stream, flushed after each message', async (t) => {
  const chunks = [];
  const port = await listen(
    t,
    net.createServer((socket) => socket.on('data', (chunk) => chunks.push(chunk))),
  );
  connect(t, tcpTransport({ host, port, compression: 'deflate' }))
    .call('echo', { text: 'a' })
    .catch(() => {});
  await until(() => hex(Buffer.concat(chunks)).endsWith('0000ffff'));
  const inflated = inflateSync(Buffer.concat(chunks), { finishFlush: constants.Z_SYNC_FLUSH });
  t.regex(hex(inflated), new RegExp(`^0000000100000001.{8}${HASH}00${HASH}.*${ECHO}$`));
});

test('a bad message closes its own connection and no other', async (t) => {
  const port = await serve(t, createService({ limits: { maxMessageBytes: 2000 } }).server);
  const client = connect(t, tcpTransport({ host, port }));
  await client.ping();
  for (const sent of [
    hex('GET / HTTP/1.1\r\n\r\n'),
    netty(1, '07'),
    netty(1),
    `${word(1)}${word(1)}7fffffff`,
    `${word(1)}${word(2)}${frame('00'.repeat(1500))}${word(1500)}`,
  ])
    t.is(await exchange(port, [sent]), '');
  t.is(await client.call('echo', { text: 'fine' }), 'fine');
});

test.serial('a client with the wrong framing fails, and does not hang', async (t) => {
  const clock = fakeClock(t);
  for (const [ours, theirs] of [
    [{ framing: 'sasl' }, {}],
    [{}, { framing: 'sasl' }],
    [{ compression: 'deflate' }, {}],
    [{}, { compression: 'deflate' }],
  ]) {
    const port = await serve(t, createService().server, theirs);
    const transport = tcpTransport({ host, port, maxRetries: 0, connectTimeoutMs: 300, ...ours });
    const client = createClient(protocol, transport);
    await t.throwsAsync(advanceUntil(clock, 20, client.ping({ timeoutMs: 500 })));
    await advanceUntil(clock, 500, client.close());
  }
});

test('closing the server closes its sockets', async (t) => {
  const { server } = createService();
  const listener = net.createServer();
  const socket = net.connect(await serve(t, server, {}, listener), host);
  await once(listener, 'connection');
  await server.close();
  t.is((await buffer(socket)).length, 0);
});

test('with SASL, a one-way message that Java would answer with an error is not sent', async (t) => {
  const withNotes = (messages) =>
    parseProtocol({ ...definition, messages: { ...definition.messages, ...messages } });
  const note = (type, isOneWay = true) => ({
    request: [{ name: 'value', type }],
    response: 'null',
    'one-way': isOneWay,
  });
  const notes = [];
  const handlers = {
    echo: ({ text }) => text,
    hold() {},
    note: ({ value }) => void notes.push(value),
    answered() {},
  };
  const server = createServer(
    withNotes({ note: note('int'), answered: note('int', false) }),
    handlers,
  );
  const port = await serve(t, server, { framing: 'sasl' });
  const client = createClient(
    withNotes({ note: note(['int', 'string']), answered: note('int'), unknown: note('int') }),
    tcpTransport({ host, port, framing: 'sasl' }),
  );
  await client.ping();
  for (const [name, value] of [
    ['unknown', 1],
    ['answered', 1],
    ['note', 'text'],
  ])
    t.like(await t.throwsAsync(client.call(name, { value })), {
      code: 'REMOTE_ERROR',
      didNotRun: true,
    });
  await client.call('note', { value: 2 });
  await client.close();
  t.deepEqual(notes, [2]);
});

const { echo } = definition.messages;
const note = { request: [], response: 'null', 'one-way': true };
const ours = { ...definition, messages: { ...definition.messages, note } };
const newer = {
  ...ours,
  messages: {
    ...ours.messages,
    echo: { ...echo, request: [{ name: 'extra', type: 'int', default: 1 }, ...echo.request] },
  },
};

for (const [kind, theirs] of [
  ['the same protocol', ours],
  ['another version', newer],
]) {
  test(`avsc calls us over Netty's framing, with ${kind}`, async (t) => {
    const port = await serve(
      t,
      createServer(parseProtocol(ours), { echo: ({ text }) => text, hold() {}, note() {} }),
    );
    const client = avsc.Service.forProtocol(theirs).createClient({
      transport: net.connect(port, host),
      buffering: true,
    });
    t.teardown(() => client.destroyChannels({ noWait: true }));
    const texts = ['héllo', 'x'.repeat(100_000)];
    t.deepEqual(
      await Promise.all(
        texts.map((text) => promisify(client.emitMessage.bind(client))('echo', { text, extra: 2 })),
      ),
      texts,
    );
  });

  test(`we call avsc over Netty's framing, with ${kind}`, async (t) => {
    const server = avsc.Service.forProtocol(theirs).createServer({ silent: true });
    let notes = 0;
    server
      .onMessage('echo', ({ text }, reply) => reply(undefined, text))
      .onMessage('note', () => notes++);
    const port = await listen(
      t,
      net.createServer((socket) => server.createChannel(socket)),
    );
    for (const texts of [['alone'], ['héllo', 'x'.repeat(100_000)]]) {
      const client = createClient(parseProtocol(ours), tcpTransport({ host, port }));
      t.deepEqual(await Promise.all(texts.map((text) => client.call('echo', { text }))), texts);
      await client.call('note', {});
      await client.close();
    }
    t.is(notes, 2);
  });
}

test.serial(
  'aborted calls make the client reconnect if the server takes no cancellations',
  async (t) => {
    // No time passes, so the number of aborted calls alone must cause it.
    fakeClock(t);
    const server = avsc.Service.forProtocol(definition).createServer({ silent: true });
    let held = 0;
    server
      .onMessage('hold', () => held++)
      .onMessage('echo', ({ text }, reply) => reply(undefined, text));
    const sockets = [];
    const port = await listen(
      t,
      net.createServer((socket) => {
        sockets.push(socket);
        server.createChannel(socket);
      }),
    );
    const client = connect(t, tcpTransport({ host, port }));
    const controller = new AbortController();
    const calls = Promise.allSettled(
      Array.from({ length: 20 }, () => client.call('hold', {}, { signal: controller.signal })),
    );
    await until(() => held === 20);
    controller.abort();
    await calls;
    t.is(await client.call('echo', { text: 'a' }), 'a');
    await until(() => sockets[0].readableEnded || sockets[0].destroyed);
    t.is(sockets.length, 2);
  },
);
