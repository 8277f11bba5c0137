import { createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  createClient,
  createServer,
  DeclaredError,
  memoryTransport,
  parseProtocol,
  stringifyProtocol,
} from '@avrokit/ipc-core';
import { transportChecks } from '@avrokit/ipc-core/conformance';
import { bytes, gate, hex, record, varint } from '@avrokit/testing';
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

test('the checks catch a transport that claims a state it lacks', async (t) => {
  const { run } = transportChecks.find(({ name }) => name.includes('many calls'));
  await t.throwsAsync(
    run((server) => ({
      transport: { ...memoryTransport(server, { stateful: false }), stateful: true },
    })),
  );
});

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

test('on a stateful connection, other calls wait for the handshake and carry none', async (t) => {
  const transport = scripted(true, [`${BOTH}000004`, '000006']);
  const client = createClient(protocol, transport);
  t.deepEqual(
    await Promise.all([client.call('add', { a: 1 }), client.call('add', { a: 1 })]),
    [2, 3],
  );
  t.deepEqual(transport.sent, [`${HASH}00${HASH}00${ADD}`, ADD]);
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
    { onError: (error) => Promise.reject(seen.push(error.message)) },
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
