import {
  declaredError,
  frameMessage,
  FrameReader,
  isDeclaredError,
  parseProtocol,
  stringifyProtocol,
  unframeMessage,
} from '@avrokit/ipc-core';
import { bytes, compile, EQUAL, hex, record, scratchFolder } from '@avrokit/testing';
import test from 'ava';

// The sample protocol of section 6.2.
const definition = {
  protocol: 'HelloWorld',
  namespace: 'com.acme',
  doc: 'Protocol Greetings',
  types: [
    record('Greeting', { message: 'string' }),
    { ...record('Curse', { message: 'string' }), type: 'error' },
  ],
  messages: {
    hello: {
      doc: 'Say hello.',
      request: [{ name: 'greeting', type: 'Greeting' }],
      response: 'Greeting',
      errors: ['Curse'],
    },
    wave: {
      request: [{ name: 'times', type: 'long', default: 1 }],
      response: 'null',
      'one-way': true,
    },
  },
};

test('parses and prints a protocol, with "string" only in the parsed errors', (t) => {
  const protocol = parseProtocol(JSON.stringify(definition));
  t.deepEqual(
    protocol.messages.get('hello').errors.branches.map((type) => type.fullName ?? type.type),
    ['string', 'com.acme.Curse'],
  );
  t.deepEqual(JSON.parse(stringifyProtocol(protocol)), definition);
});

test('says what is wrong and where', (t) => {
  for (const [m, message] of [
    [{ request: [] }, /^messages\.m: missing "response"/],
    [
      { request: [{ name: 'a', type: 'Nope' }], response: 'null' },
      /^messages\.m\.request\[0\]\.type: unknown type "com\.acme\.Nope"/,
    ],
    [{ request: [], response: 'int', 'one-way': true }, /one-way/],
    [{ request: [], response: 'int', errors: ['Greeting'] }, /defined as errors/],
  ]) {
    t.throws(() => parseProtocol({ ...definition, messages: { m } }), {
      code: 'INVALID_SCHEMA',
      message,
    });
  }
});

test('frames small buffers together, and a large one alone and uncopied', (t) => {
  t.deepEqual(frameMessage([bytes('01'), bytes(''), bytes('0203')]).map(hex), [
    '0000000301020300000000',
  ]);
  const large = new Uint8Array(16_384);
  const pieces = frameMessage([bytes('01'), large, bytes('02')]);
  t.deepEqual(
    pieces.map((piece) => (piece === large ? 'large' : hex(piece))),
    ['000000010100004000', 'large', '000000010200000000'],
  );
});

test('reads frames in any chunking, and stops at the terminator', (t) => {
  const framed = bytes(`${'0000000107'.repeat(3000)} 00000002 0809 00000000 ffff`);
  for (const size of [1, 2, 3, 7, framed.length]) {
    const reader = new FrameReader(3002);
    let used = 0;
    for (let at = 0; at < framed.length; at += size)
      used += reader.push(framed.subarray(at, at + size));
    t.deepEqual([hex(reader.finish()), used], [`${'07'.repeat(3000)}0809`, framed.length - 2]);
  }
  t.throws(() => unframeMessage(framed, 3001), {
    code: 'LIMIT_EXCEEDED',
    message: /maxMessageBytes/,
  });
  t.throws(() => unframeMessage(bytes('00000001 07'), 9), { code: 'TRUNCATED' });
});

test('a protocol literal types handlers and calls', (t) => {
  const source = `
    import { createClient, createServer, declaredError, isDeclaredError, memoryTransport, parseProtocol, type Protocol } from '@avrokit/ipc-core';
    ${EQUAL}
    const protocol = parseProtocol(${JSON.stringify(definition)}, { long: 'bigint' });
    const server = createServer(protocol, {
      hello: async (params) => (same<typeof params, { greeting: { message: string } }>(true), params.greeting),
      wave: ({ times }) => same<typeof times, bigint>(true),
    });
    // @ts-expect-error a handler is missing
    createServer(protocol, { wave() {} });
    // @ts-expect-error the response is wrong
    createServer(protocol, { wave() {}, hello: () => ({ message: 1 }) });
    const client = createClient(protocol, memoryTransport(server));
    const reply = await client.call('hello', { greeting: { message: 'hi' } });
    same<typeof reply, { message: string }>(true);
    await client.call('wave');
    // @ts-expect-error a parameter is required
    await client.call('hello');
    // @ts-expect-error there is no such message
    await client.call('bye', {});
    // @ts-expect-error a parameter is wrong
    await client.call('hello', { greeting: 'hi' });
    const caught: unknown = declaredError(protocol, 'com.acme.Curse', { message: 'no' });
    if (isDeclaredError(protocol, caught, 'com.acme.Curse')) same<typeof caught.value, { message: string }>(true);
    if (isDeclaredError(protocol, caught)) same<typeof caught.typeName, 'com.acme.Curse'>(true);
    // @ts-expect-error the name is misspelt
    declaredError(protocol, 'com.acme.Cures', { message: 'no' });
    // @ts-expect-error the value is wrong
    declaredError(protocol, 'com.acme.Curse', { message: 1 });
    const untyped: Protocol = parseProtocol('{}');
    await createClient(untyped, memoryTransport(createServer(untyped, { any: () => 1 }))).call('any', { a: 1 });`;
  t.deepEqual(compile(scratchFolder(t), { 'rpc.ts': source }), []);
});

test("lenient parsing takes what Java's does", (t) => {
  const text = `{"protocol":"P","weight":1.0,"types":[{"type":"string"},${JSON.stringify(record('A', { b: 'B' }))},${JSON.stringify(record('B'))}],
    "messages":{"ack":{"request":[{"name":"x","type":"float","default":0.0}],"one-way":true}}}`;
  const protocol = parseProtocol(text, { lenient: true });
  t.deepEqual(
    protocol.types.map(({ name }) => name),
    ['A', 'B'],
  );
  t.like(protocol.messages.get('ack'), { oneWay: true, response: { type: 'null' } });
  t.regex(stringifyProtocol(protocol), /"weight":1\.0,.*"default":0\.0/);
  t.throws(() => parseProtocol(text), { message: /lenient: true would accept it/ });
});

test("an error's name is checked when the program runs too", (t) => {
  const protocol = parseProtocol(definition);
  const error = declaredError(protocol, 'Curse', { message: 'no' });
  t.deepEqual(
    [error.typeName, isDeclaredError(protocol, error, 'com.acme.Curse')],
    ['com.acme.Curse', true],
  );
  t.false(isDeclaredError(protocol, new Error('com.acme.Curse')));
  t.throws(() => isDeclaredError(protocol, error, 'com.acme.Cures'), {
    message: /did you mean "com\.acme\.Curse"/,
  });
});
