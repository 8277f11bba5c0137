import { createRegistry } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';
import { array, bytes, enumOf, hex, map, nest, record, warningsOf } from '@avrokit/testing';
import test from 'ava';
import { connect, invalidArgument, order, orderV2, registryOf, spyOn, stub } from './helpers.js';

const int = parseSchema('int');

test('a message is a Buffer, and null stays null', async (t) => {
  const { serialize } = await createRegistry().createSerializer(order, { topic: 'orders' });
  t.deepEqual([serialize({ id: 3 }), serialize(null)], [Buffer.from('000000000106', 'hex'), null]);
  t.throws(() => serialize(undefined), { code: 'INVALID_VALUE' });
});

test('a value of the schema bytes is written without its length', async (t) => {
  const { serialize } = await createRegistry().createSerializer(parseSchema('bytes'), {
    topic: 't',
  });
  t.deepEqual(serialize(bytes('0102')), Buffer.from('00000000010102', 'hex'));
  t.is(hex(serialize(bytes('ab'.repeat(64)))), `0000000001${'ab'.repeat(64)}`);
  t.throws(() => serialize(7), { code: 'INVALID_VALUE' });
});

test("a custom framing's prefix and compression are applied", async (t) => {
  for (const [compress, expected] of [
    [undefined, 'ff040102'],
    [(payload) => payload.toReversed(), 'ff020104'],
  ]) {
    const framing = { frameFor: () => ({ prefix: bytes('ff'), compress }) };
    const { serialize } = await createRegistry({ framing }).createSerializer(parseSchema('bytes'), {
      topic: 't',
    });
    t.is(hex(serialize(bytes('0102'))), expected);
  }
});

test('small messages share an ArrayBuffer by default', async (t) => {
  const { serialize } = await createRegistry().createSerializer(int, { topic: 't' });
  const messages = [1, 2, 3, 4].map(serialize);
  t.true(new Set(messages.map(({ buffer }) => buffer)).size < 4);
  t.is(messages.map(hex).join(' '), '000000000102 000000000104 000000000106 000000000108');
});

test('ownBuffer gives each message an ArrayBuffer that holds nothing else', async (t) => {
  const { serialize } = await createRegistry().createSerializer(int, {
    topic: 't',
    ownBuffer: true,
  });
  t.deepEqual(
    [serialize(1), serialize(2)].map(({ buffer }) => hex(buffer)),
    ['000000000102', '000000000104'],
  );
});

test("the registry's limits apply to the values that are written", async (t) => {
  const list = record('List', { next: ['null', 'List'] });
  const wider = record('List', { next: ['null', 'List'], size: { is: 'int', default: 0 } });
  const compressing = { frameFor: () => ({ prefix: bytes(''), compress: (payload) => payload }) };
  const deep = nest(20, null, (next) => ({ next }));
  for (const [registered, framing] of [[list], [list, compressing], [wider]]) {
    const registry = registryOf(registered, {}, { framing, limits: { maxDepth: 10 } });
    const { serialize } = await registry.createSerializer(parseSchema(list), { useSchemaId: 1 });
    t.throws(() => serialize(deep), { code: 'LIMIT_EXCEEDED', message: /limit of 10;/ });
  }
});

test('a raised limit also applies while values are converted to a registered schema', async (t) => {
  const limits = { maxDepth: 1100 };
  const own = parseSchema(nest(1001, 'int', array), { limits });
  const registry = registryOf(nest(1001, 'long', array), {}, { limits });
  const { serialize } = await registry.createSerializer(own, { useSchemaId: 1 });
  t.is(
    hex(serialize(nest(1001, 3, (item) => [item]))),
    `0000000001${'02'.repeat(1001)}06${'00'.repeat(1001)}`,
  );
});

test.serial('the class of a message depends on the Buffer that the runtime has', async (t) => {
  class FromSpecies extends Uint8Array {}
  class FromFactory extends Uint8Array {}
  const from = (...args) => new FromFactory(...args);
  const registry = registryOf('int');
  const original = Buffer;
  stub(t, globalThis, 'Buffer', original);
  for (const [globalBuffer, expected] of [
    [undefined, Uint8Array],
    [{ from }, FromFactory],
    [{ from, [Symbol.species]: FromSpecies }, FromSpecies],
  ]) {
    globalThis.Buffer = globalBuffer;
    const { serialize } = await registry.createSerializer(int, { topic: 't' });
    globalThis.Buffer = original;
    for (const value of [1, 2])
      t.deepEqual(serialize(value), expected.of(0, 0, 0, 0, 1, 2 * value));
  }
});

test('the options select the subject', async (t) => {
  for (const [options, subject] of [
    [{ topic: 't' }, 't-value'],
    [{ topic: 't', isKey: true }, 't-key'],
    [{ topic: 't', subjectStrategy: 'topic' }, 't-value'],
    [{ topic: 't', subjectStrategy: 'record' }, 'shop.Order'],
    [{ subjectStrategy: 'record' }, 'shop.Order'],
    [{ topic: 't', subjectStrategy: 'topic-record' }, 't-shop.Order'],
    [{ topic: 't', subject: 'named' }, 'named'],
    [{ subject: 'named', subjectStrategy: () => 'computed' }, 'named'],
    ...[undefined, true].map((isKey) => [
      {
        topic: 't',
        isKey,
        subjectStrategy: (use) => `${use.topic} ${use.isKey} ${use.schema.name}`,
      },
      isKey ? 't true Order' : 't false Order',
    ]),
  ]) {
    const registry = createRegistry();
    await registry.createSerializer(order, options);
    t.deepEqual(await registry.listSubjects(), [subject]);
  }
});

test('a subject strategy says what it lacks', async (t) => {
  const kind = parseSchema(enumOf('Kind', ['A']));
  for (const [schema, options, message] of [
    [order, undefined, 'the subject strategy topic needs a topic'],
    [order, { subjectStrategy: 'topic-record' }, 'the subject strategy topic-record needs a topic'],
    [kind, { subjectStrategy: 'record' }, 'the subject strategy record needs a record'],
    [
      order,
      { subject: 's', subjectStrategy: 'name' },
      'subjectStrategy must be one of topic, record, topic-record',
    ],
  ]) {
    await t.throwsAsync(
      createRegistry().createSerializer(schema, options),
      invalidArgument(message),
    );
  }
});

test('useSchemaId, useLatestVersion and autoRegister choose the version, in that order', async (t) => {
  const { store, calls } = spyOn();
  await createRegistry({ store }).register('s', order);
  await createRegistry({ store }).register('s', orderV2);
  for (const [options, message, method] of [
    [{ autoRegister: false }, '000000000106', 'lookUp'],
    [{ autoRegister: false, useLatestVersion: false }, '000000000106', 'lookUp'],
    [{ useLatestVersion: true }, '00000000020600', 'getVersion'],
    [{ useLatestVersion: true, autoRegister: false }, '00000000020600', 'getVersion'],
    [{ useSchemaId: 1, useLatestVersion: true }, '000000000106', 'getById'],
    [{ useSchemaId: 2, autoRegister: false }, '00000000020600', 'getById'],
  ]) {
    calls.length = 0;
    const { serialize } = await createRegistry({ store }).createSerializer(order, {
      subject: 's',
      ...options,
    });
    t.deepEqual([hex(serialize({ id: 3 })), calls.map(([name]) => name)], [message, [method]]);
  }
  const registry = createRegistry({ store });
  t.like(await registry.createSerializer(int, { subject: 'new', autoRegister: true }), { id: 3 });
});

test('useSchemaId needs no subject, but uses one if the options name it', async (t) => {
  const { store, calls } = spyOn({ getById: async () => ({ schema: '"int"' }) });
  for (const options of [{}, { subject: 's' }, { topic: 't' }, { subjectStrategy: () => 'f' }])
    await createRegistry({ store }).createSerializer(int, { useSchemaId: 7, ...options });
  t.deepEqual(
    calls,
    [undefined, 's', 't-value', 'f'].map((subject) => ['getById', 7, { subject }]),
  );
});

test('useSchemaId must fit in a signed 32-bit integer', async (t) => {
  const withId = (useSchemaId) => registryOf('int').createSerializer(int, { useSchemaId });
  for (const id of [0, 2_147_483_647]) t.like(await withId(id), { id });
  for (const id of [-1, 2_147_483_648, 1.5, '1']) {
    await t.throwsAsync(
      withId(id),
      invalidArgument('useSchemaId must be an integer from 0 to 2147483647'),
    );
  }
});

const adapting = (own, registered) =>
  registryOf(registered).createSerializer(parseSchema(own), { useSchemaId: 1 });

test('values are converted to a registered schema that can hold them', async (t) => {
  const wider = record('R', { note: { is: 'string', default: 'a' }, id: 'long' });
  const floats = (type) => record('R', { a: 'float', b: type });
  for (const [own, registered, value, expected] of [
    ['int', 'long', 3, '06'],
    ['int', 'double', 1, '000000000000f03f'],
    ['float', 'double', 1, '000000000000f03f'],
    ['long', ['null', 'long'], 3, '0206'],
    ['long', ['int', 'long'], 3, '0206'],
    [floats('int'), floats('long'), { a: 1, b: 3 }, '0000803f06'],
    [enumOf('E', ['A', 'B']), enumOf('E', ['C', 'B', 'A']), 'A', '04'],
    [record('R', { id: 'int' }), [record('Other'), wider], { id: 3 }, '02026106'],
    ['string', 'bytes', 'a', '61'],
  ]) {
    const { serialize } = await adapting(own, registered);
    t.deepEqual([hex(serialize(value)), serialize(null)], [`0000000001${expected}`, null]);
  }
});

test('a registered schema that would lose data is rejected', async (t) => {
  const mismatch = 'the writer has string and the reader int; give the reader a union of both';
  const withDefault = enumOf('E', ['A', 'C'], { default: 'A' });
  for (const [own, registered, loss] of [
    [record('R', { a: 'int', b: 'int' }), record('R', { a: 'int' }), 'it lacks the field R.b'],
    [enumOf('E', ['A', 'B', 'C']), withDefault, 'it lacks the symbol E.B'],
    ['int', 'float', 'it would round a int to a float'],
    ['long', 'float', 'it would round a long to a float'],
    ['long', 'double', 'it would round a long to a double'],
    [
      record('R', { a: map(array(['null', 'long'])) }),
      record('R', { a: map(array(['null', 'double'])) }),
      'it would round a long to a double',
    ],
    ['string', 'int', mismatch],
    [record('R', { a: 'string' }), record('R', { a: 'int' }), `a: ${mismatch}`],
  ]) {
    await t.throwsAsync(adapting(own, registered), {
      code: 'INCOMPATIBLE_SCHEMAS',
      message: `the registered schema cannot hold every value of this one: ${loss}`,
    });
  }
});

test("values keep the form of the user's schema, whatever the registry's value options", async (t) => {
  const own = parseSchema(['int', 'long'], { unions: 'wrapped' });
  for (const [registered, expected] of [
    [['int', 'long'], '0206'],
    [['null', 'int', 'long'], '0406'],
  ]) {
    const registry = registryOf(registered, {}, { unions: 'bare' });
    const { serialize } = await registry.createSerializer(own, { useSchemaId: 1 });
    t.is(hex(serialize({ long: 3 })), `0000000001${expected}`);
  }
});

const encrypt = (rest) => ({ name: 'protect', type: 'ENCRYPT', kind: 'TRANSFORM', ...rest });
const withRules = (ruleSet, options) =>
  registryOf('int', { ruleSet }).createSerializer(int, { subject: 's', ...options });

test('a rule that transforms written data is an error', async (t) => {
  for (const [ruleSet, names] of [
    [{ domainRules: [encrypt({ mode: 'WRITEREAD' })] }, '"protect" (ENCRYPT)'],
    [{ encodingRules: [encrypt({ mode: 'WRITE' })], enableAt: 'CLIENT' }, '"protect" (ENCRYPT)'],
    [
      { domainRules: [encrypt(), encrypt({ mode: 'READ' }), null, {}], enableAt: 'ALL' },
      '"protect" (ENCRYPT), "" (no type)',
    ],
  ]) {
    await t.throwsAsync(withRules(ruleSet), {
      code: 'INVALID_SCHEMA',
      message: `the schema of "s" has rules that transform the data, which Avrokit does not run: ${names}; pass ignoreRules: true to write values as they are`,
    });
  }
  await t.throwsAsync(withRules({ domainRules: [{}] }, { subject: undefined, useSchemaId: 1 }), {
    message: /^the schema of "" has rules/,
  });
});

test('rules are found however the version is chosen, and when a new version inherits them', async (t) => {
  const { newRegistry, model } = await connect(t);
  const schema = JSON.stringify(record('shop.Order', { id: 'long' }));
  model.register('secret', { schema, ruleSet: { domainRules: [encrypt()] } });
  for (const [own, options] of [
    [order, { autoRegister: false }],
    [order, { useLatestVersion: true }],
    [order, { useSchemaId: 1 }],
    [orderV2, {}],
  ]) {
    await t.throwsAsync(newRegistry().createSerializer(own, { subject: 'secret', ...options }), {
      message: /"protect" \(ENCRYPT\).*ignoreRules/,
    });
  }
});

test.serial('other rules cause one warning each, and inactive or ignored rules none', async (t) => {
  const warnings = await warningsOf(async () => {
    for (const ruleSet of [
      undefined,
      { domainRules: [encrypt({ disabled: true })] },
      ...['GATEWAY', 'SERVER', 'NONE'].map((enableAt) => ({ enableAt, domainRules: [encrypt()] })),
      { domainRules: [{ name: 'check', type: 'CEL', kind: 'CONDITION', mode: 'WRITE' }] },
      { domainRules: [{ name: 'check', type: 'CEL', kind: 'CONDITION', mode: 'WRITE' }] },
      { migrationRules: [{ name: 'move', type: 'JSONATA', kind: 'TRANSFORM', mode: 'UPGRADE' }] },
    ]) {
      await withRules(ruleSet);
    }
    const { serialize } = await withRules({ domainRules: [encrypt()] }, { ignoreRules: true });
    t.is(hex(serialize(3)), '000000000106');
  });
  t.deepEqual(
    warnings,
    ['"check" (CEL)', '"move" (JSONATA)'].map(
      (rule) =>
        `the schema of "s" has rules that Avrokit does not run: ${rule}; values are written without them`,
    ),
  );
});
