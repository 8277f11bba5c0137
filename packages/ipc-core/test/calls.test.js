import { createHash } from 'node:crypto';
import { getEventListeners, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  createClient,
  createServer,
  DeclaredError,
  memoryTransport,
  parseProtocol,
  stringifyProtocol,
} from '@avrokit/ipc-core';
import { transportChecks } from '@avrokit/ipc-core/conformance';
import { bytes, gate, hex, record, until, varint } from '@avrokit/testing';
import test from 'ava';

const definition = {
  protocol: 'n.Calc',
  doc: 'Größe',
  types: [{ ...record('Oops', { message: 'string' }), type: 'error' }],
  messages: {
    add: { request: [{ name: 'a', type: 'int' }], response: 'int', errors: ['Oops'] },
    note: { request: [], response: 'null', 'one-way': true },
  },
};
const protocol = parseProtocol(definition);
const md5 = (text) => createHash('md5').update(text).digest('hex');
const string = (text) => varint(Buffer.byteLength(text)) + hex(text);
const TEXT = stringifyProtocol(protocol);
const HASH = md5(TEXT);
const ADD = `00${string('add')}02`;
const NOTE = `00${string('note')}`;
const BOTH = '00000000';
const OURS = `02${string(TEXT)}02${HASH}00`;
const increment = { add: ({ a }) => a + 1, note() {} };

function connect(t, handlers, serverOptions, clientOptions) {
  const server = createServer(protocol, handlers, serverOptions);
  const client = createClient(protocol, memoryTransport(server), clientOptions);
  t.teardown(() => client.close());
  return { server, client };
}

function talk(server, stateful) {
  const connection = server.accept({ stateful });
  return async (message) => (await connection.handle(bytes(message)))?.map(hex).join('');
}

/** A transport that answers from a script, and keeps what it was sent. */
function scripted(stateful, replies) {
  const sent = [];
  const send = async (message) => {
    sent.push(message.map(hex).join(''));
    return bytes(replies.shift());
  };
  return { sent, stateful, connect: () => ({ isClosed: false, close() {}, send }) };
}

for (const stateful of [true, false]) {
  for (const { name, run } of transportChecks) {
    test(`a ${stateful ? 'stateful' : 'stateless'} memory transport ${name}`, (t) =>
      t.notThrowsAsync(run((server) => ({ transport: memoryTransport(server, { stateful }) }))));
  }
}

test('the server answers each outcome of the handshake with these bytes', async (t) => {
  let runs = 0;
  const send = talk(
    createServer(protocol, {
      ...increment,
      add({ a }) {
        runs++;
        return a + 1;
      },
    }),
    false,
  );
  const other = JSON.stringify(definition, null, 1);
  t.is(await send(`${md5(other)}00${HASH}00${ADD}`), `04${OURS}`);
  t.is(runs, 0);
  t.is(await send(`${md5(other)}02${string(other)}${HASH}00${ADD}`), `${BOTH}000004`);
  t.is(await send(`${md5(other)}00${md5('guess')}00${ADD}`), `02${OURS}000004`);
  t.is(await send(`${HASH}00${HASH}00 0000`), `${BOTH}0000`);
  t.is(await send(`${HASH}00${HASH}00${NOTE}`), `${BOTH}0000`);
  t.is(
    await send(`${HASH}00${HASH}00 00${string('x')}`),
    `${BOTH}000100${string('unknown message "x"')}`,
  );
  await t.throwsAsync(send('00'), { code: 'TRUNCATED' });
});

test('a stateful connection shakes hands once, and then leaves one-way messages unanswered', async (t) => {
  const send = talk(createServer(protocol, increment), true);
  t.is(await send(`${HASH}00${HASH}00${NOTE}`), `${BOTH}0000`);
  t.is(await send(ADD), '000004');
  t.is(await send(NOTE), undefined);
});

test("a claimed hash cannot change how another client's calls are read", async (t) => {
  const send = talk(createServer(protocol, increment), false);
  const honest = JSON.stringify(definition);
  const forged = honest.replace('"request":[', '"request":[{"name":"pad","type":"int"},');
  const claim = () => send(`${md5(honest)}02${string(forged)}${HASH}00${ADD}08`);
  t.is(await claim(), `${BOTH}00000a`);
  t.is(await send(`${md5(honest)}00${HASH}00${ADD}`), `04${OURS}`);
  await send(`${md5(honest)}02${string(honest)}${HASH}00${ADD}`);
  await claim();
  t.is(await send(`${md5(honest)}00${HASH}00${ADD}`), `${BOTH}000004`);
});

test("the server's cache is bounded", async (t) => {
  const send = talk(createServer(protocol, increment), false);
  const texts = Array.from({ length: 130 }, (_, doc) =>
    JSON.stringify({ ...definition, doc: `${doc}` }),
  );
  for (const text of texts) await send(`${md5(text)}02${string(text)}${HASH}00${ADD}`);
  t.regex(await send(`${md5(texts[0])}00${HASH}00${ADD}`), /^04/);
  t.regex(await send(`${md5(texts[129])}00${HASH}00${ADD}`), /^00/);
});

test('the client retries NONE once with its text, and remembers the server', async (t) => {
  const transport = scripted(false, [
    '04000000ffff',
    `02 02${string(TEXT)} 02${md5('opaque')} 00 000004`,
    BOTH,
    '04000000',
    '04000000',
  ]);
  const client = createClient(protocol, transport);
  t.is(await client.call('add', { a: 1 }), 2);
  await client.ping();
  t.deepEqual(transport.sent, [
    `${HASH}00${HASH}00${ADD}`,
    `${HASH}02${string(TEXT)}${HASH}00${ADD}`,
    `${HASH}00${md5('opaque')}000000`,
  ]);
  await t.throwsAsync(client.ping(), { message: /refused the handshake/ });
});

const OFFER = `0202${string('avrokit.control')}020100`;

test('a stateful connection opens with a ping, and its calls carry no handshake', async (t) => {
  // Java answers a ping with the handshake alone, and Python with an error.
  for (const pong of [BOTH, `${BOTH}0000`, `${BOTH}000100${string('unknown')}`]) {
    const transport = scripted(true, [pong, '000004', '000006']);
    const client = createClient(protocol, transport);
    t.deepEqual(
      await Promise.all([client.call('add', { a: 1 }), client.call('add', { a: 1 })]),
      [2, 3],
    );
    t.deepEqual(transport.sent, [`${HASH}00${HASH}${OFFER}0000`, ADD, ADD]);
  }
});

test('calls get numbers, and are cancelled, only where both ends have offered that', async (t) => {
  const numbered = `02${string('avrokit.call')}0800000001${ADD}`;
  const transport = scripted(true, [`000000${OFFER}`, '000004']);
  await createClient(protocol, transport).call('add', { a: 1 });
  t.is(transport.sent[1], numbered);

  const send = talk(createServer(protocol, { ...increment, add: () => gate() }), true);
  t.is(await send(`${HASH}00${HASH}${OFFER}0000`), `000000${OFFER}0000`);
  const replying = send(numbered);
  t.is(await send(`02${string('avrokit.cancel')}080000000100 00`), '0000');
  t.is(await replying, `000100${string('the client has given the call up')}`);
});

test('parameters, responses and errors are resolved between versions', async (t) => {
  const newer = parseProtocol({
    protocol: 'm.Calc',
    types: [
      { ...record('Oops', { code: 'int', message: 'string' }), type: 'error' },
      { ...record('Novel'), type: 'error' },
    ],
    messages: {
      add: {
        request: [
          { name: 'b', type: 'int', default: 10 },
          { name: 'a', type: 'long' },
        ],
        response: ['null', 'int'],
        errors: ['Novel', 'Oops'],
      },
    },
  });
  const errors = [
    new DeclaredError('Oops', { code: 1, message: 'no' }),
    new DeclaredError('m.Novel', {}),
  ];
  const client = createClient(
    protocol,
    memoryTransport(
      createServer(newer, { add: ({ a, b }) => (errors[a] ? Promise.reject(errors[a]) : a + b) }),
      { stateful: false },
    ),
  );
  t.is(await client.call('add', { a: 5 }), 15);
  const error = await t.throwsAsync(client.call('add', { a: 0 }), {
    instanceOf: DeclaredError,
    message: 'n.Oops: no',
  });
  t.deepEqual([error.typeName, error.value], ['n.Oops', { message: 'no' }]);
  await t.throwsAsync(client.call('add', { a: 1 }), { code: 'REMOTE_ERROR', message: /m\.Novel/ });
  await t.throwsAsync(client.call('note', {}), {
    code: 'REMOTE_ERROR',
    message: /unknown message/,
  });
});

test('what a handler did not mean to send goes to the hook alone', async (t) => {
  const seen = [];
  const faults = [
    () => Promise.reject(new Error('secret')),
    () => 'secret',
    () => Promise.reject(new DeclaredError('secret', {})),
  ];
  const { client } = connect(
    t,
    { add: ({ a }) => faults[a]() },
    { onError: (error) => seen.push(error.message) },
  );
  for (const a of faults.keys())
    await t.throwsAsync(client.call('add', { a }), {
      code: 'REMOTE_ERROR',
      message: 'internal server error',
    });
  t.is(seen.filter((message) => message.includes('secret')).length, 3);
});

test('a bad call fails before it is sent', async (t) => {
  const { client } = connect(t, increment, {}, { limits: { maxMessageBytes: 1000 } });
  await t.throwsAsync(client.call('add', { a: 'x' }), {
    message: 'a: expected int, got string "x"',
  });
  await t.throwsAsync(client.call('toString', {}), { code: 'INVALID_ARGUMENT' });
  await t.throwsAsync(client.call('add', { a: 1 }, { metadata: { big: 'x'.repeat(1000) } }), {
    code: 'LIMIT_EXCEEDED',
  });
  await t.throwsAsync(client.call('add', { a: 1 }, { signal: AbortSignal.abort() }), {
    code: 'ABORTED',
  });
  t.is(await client.call('add', { a: 1 }), 2);
});

test('one interceptor serves both sides, and the first is outermost', async (t) => {
  const log = [];
  const tracer = (name) => async (call, next) => {
    log.push(`${name}>${Object.keys(call.metadata)}`);
    call.metadata[name] = call.responseMetadata[name] = bytes('01');
    call.params = { a: call.params.a * 10 };
    const response = await next();
    log.push(`${name}<${Object.keys(call.responseMetadata)}`);
    return response;
  };
  const { client } = connect(
    t,
    increment,
    { interceptors: [tracer('s')] },
    { interceptors: [tracer('a'), tracer('b')], timeoutMs: 9999 },
  );
  t.is(await client.call('add', { a: 1 }), 1001);
  t.deepEqual(log, ['a>', 'b>a', 's>a,b', 's<s', 'b<a,b,s', 'a<a,b,s']);
});

for (const [name, code, provoke, serverOptions, callOptions] of [
  ["the client's deadline", 'TIMEOUT', () => {}, {}, { timeoutMs: 200 }],
  ["the server's deadline", 'REMOTE_ERROR', () => {}, { timeoutMs: 20 }],
  ['a disconnect', 'CLOSED', ({ client }) => client.close()],
  ['shutdown', 'REMOTE_ERROR', ({ server }) => server.close({ timeoutMs: 10 })],
]) {
  test(`a stuck call settles, and its handler is told, at ${name}`, async (t) => {
    const arrived = gate();
    const aborted = gate();
    const add = ({ a }, { signal }) => {
      if (a) return a;
      arrived.open();
      once(signal, 'abort').then(aborted.open);
      return gate();
    };
    const ends = connect(t, { add }, serverOptions);
    await ends.client.call('add', { a: 1 });
    const failing = t.throwsAsync(ends.client.call('add', { a: 0 }, callOptions), { code });
    await arrived;
    await Promise.all([provoke(ends), failing, aborted]);
  });
}

test('calls that waited for a handshake go on when its call is given up', async (t) => {
  const { client } = connect(t, { add: ({ a }) => a || gate() });
  const stuck = client.call('add', { a: 0 }, { timeoutMs: 20 });
  const waiting = client.call('add', { a: 1 });
  await t.throwsAsync(stuck, { code: 'TIMEOUT' });
  t.is(await waiting, 1);
});

test('a closing server refuses new calls', async (t) => {
  const { client, server } = connect(t, increment);
  await server.close();
  await t.throwsAsync(client.call('add', { a: 1 }), {
    code: 'REMOTE_ERROR',
    message: /shutting down/,
  });
});

test('a call that did not run says so, and one that may have does not', async (t) => {
  const started = gate();
  const { client, server } = connect(t, { add: () => gate(started.open()) });
  const refused = { didNotRun: true };
  t.like(await t.throwsAsync(client.call('add', { a: 'x' })), refused);
  t.like(
    await t.throwsAsync(client.call('add', { a: 1 }, { signal: AbortSignal.abort() })),
    refused,
  );
  const running = t.throwsAsync(client.call('add', { a: 1 }));
  await started;
  await server.close({ timeoutMs: 0 });
  t.like(await running, { message: 'the server is shutting down', didNotRun: undefined });
  t.like(await t.throwsAsync(client.call('add', { a: 1 })), {
    message: 'the server is shutting down',
    ...refused,
  });
});

test('an exception after the call was given up is reported, unless it only passes the abort on', async (t) => {
  const reported = [];
  const endings = [
    (signal) => sleep(60_000, 0, { signal }),
    (signal) => once(signal, 'abort').then(() => signal.throwIfAborted()),
    (signal) => once(signal, 'abort').then(() => Promise.reject(new Error('rollback failed'))),
  ];
  const { client } = connect(
    t,
    { add: ({ a }, { signal }) => endings[a](signal) },
    { timeoutMs: 5, onError: ({ message }) => reported.push(message) },
  );
  for (const a of endings.keys()) await t.throwsAsync(client.call('add', { a }));
  await until(() => reported.length > 0);
  t.deepEqual(reported, ['rollback failed']);
});

test("an invalid response fails in the server's interceptors, and a timeout in the client's", async (t) => {
  const seen = [];
  const watch = (call, next) =>
    next().catch((error) => {
      seen.push([call.protocol, call.peer ? 'server' : 'client', error.code]);
      throw error;
    });
  const { client } = connect(
    t,
    { add: ({ a }) => (a ? 'text' : gate()) },
    { interceptors: [watch], onError() {} },
    { interceptors: [watch] },
  );
  await t.throwsAsync(client.call('add', { a: 1 }));
  await t.throwsAsync(client.call('add', { a: 0 }, { timeoutMs: 5 }));
  t.deepEqual(seen, [
    ['n.Calc', 'server', 'INVALID_VALUE'],
    ['n.Calc', 'client', 'REMOTE_ERROR'],
    ['n.Calc', 'client', 'TIMEOUT'],
  ]);
});

test('calls that share a signal have one listener on it, and none afterwards', async (t) => {
  const released = gate();
  const { client } = connect(t, { add: () => released });
  const { signal } = new AbortController();
  const calls = Array.from({ length: 50 }, () => client.call('add', { a: 1 }, { signal }));
  t.is(getEventListeners(signal, 'abort').length, 1);
  released.open(1);
  await Promise.all(calls);
  t.is(getEventListeners(signal, 'abort').length, 0);
});
