import { encode } from '@avrokit/binary';
import { confluentFraming, createRegistry, httpStore, memoryStore } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';
import {
  bytes,
  compile,
  enumOf,
  hex,
  record,
  scratchFolder,
  startRegistry,
  warningsOf,
} from '@avrokit/testing';
import test from 'ava';

const order = parseSchema(record('shop.Order', { id: 'int' }));
const pay = (first, second) => parseSchema(record('Pay', { [first]: 'int', [second]: 'int' }));

async function connect(t, options) {
  const standIn = await startRegistry(t);
  return {
    ...standIn,
    fresh: (more) => createRegistry({ store: httpStore(standIn.url), ...options, ...more }),
  };
}

for (const kind of ['memory', 'http']) {
  const storeFor = async (t) =>
    kind === 'memory' ? memoryStore() : httpStore((await startRegistry(t)).url);

  test(`${kind}: each context has its own ids and references`, async (t) => {
    const store = await storeFor(t);
    const references = [{ name: 'Pay', subject: 'pay-value', version: 1 }];
    for (const [context, schema] of [
      ['', pay('from', 'to')],
      [':.staging:', pay('to', 'from')],
    ]) {
      const registry = createRegistry({ store });
      t.is(await registry.register(`${context}pay-value`, schema), 1);
      await registry.register(
        `${context}list`,
        parseSchema({ type: 'array', items: 'Pay' }, { references: [schema] }),
        { references },
      );
    }
    const registry = createRegistry({ store });
    await registry.getVersion(':.staging:pay-value');
    const staging = registry.createDeserializer({ subject: ':.staging:list' });
    t.deepEqual(await registry.createDeserializer().deserialize(bytes('0000000001 0204')), {
      from: 1,
      to: 2,
    });
    t.deepEqual(await staging.deserialize(bytes('0000000002 02 0204 00')), [{ to: 1, from: 2 }]);
  });

  test(`${kind}: lists, tests and sets compatibility`, async (t) => {
    const registry = createRegistry({ store: await storeFor(t) });
    t.true((await registry.testCompatibility('orders', order)).isCompatible);
    await registry.register('orders', order);
    t.deepEqual(
      [await registry.listSubjects(), await registry.listVersions('orders')],
      [['orders'], [1]],
    );
    t.like(await registry.testCompatibility('orders', pay('a', 'b')), { isCompatible: false });
    await registry.setCompatibility('none', 'orders');
    t.deepEqual(
      [await registry.getCompatibility('orders'), await registry.getCompatibility()],
      ['none', 'backward'],
    );
    t.is(await registry.register('orders', pay('a', 'b')), 2);
  });
}

test('a GUID is written and read as a prefix and in a header', async (t) => {
  const { fresh, model } = await connect(t);
  const serializerFor = (write, isKey) =>
    fresh({ framing: confluentFraming({ write }) }).createSerializer(order, {
      topic: 'orders',
      isKey,
    });
  const prefixed = (await serializerFor('guid')).serialize({ id: 3 });
  const { guid } = model.versions[0];
  const named = bytes(`01${guid.replaceAll('-', '')}`);
  t.is(hex(prefixed), `${hex(named)}06`);
  const { serialize, headers } = await serializerFor('header');
  t.deepEqual(
    [hex(serialize({ id: 3 })), headers],
    ['06', { __value_schema_id: Buffer.from(named) }],
  );
  const { deserialize, deserializeMessage } = fresh().createDeserializer();
  t.deepEqual(await deserialize(prefixed), { id: 3 });
  const stale = bytes('0000000009');
  for (const form of [
    { __value_schema_id: [stale, named] },
    [{ __value_schema_id: stale }, { __value_schema_id: named }],
    [{ key: '__value_schema_id', value: named }],
    new Map([[Buffer.from('__value_schema_id'), named]]),
  ]) {
    t.like(await deserializeMessage({ value: bytes('06'), headers: form }), {
      value: { id: 3 },
      id: guid,
      writerSchema: { name: 'Order' },
    });
  }
  const keyed = { key: bytes('08'), headers: (await serializerFor('header', true)).headers };
  t.like(await fresh().createDeserializer({ isKey: true }).deserializeMessage(keyed), {
    value: { id: 4 },
  });
  t.deepEqual(await deserializeMessage({ value: null }), { value: null });
  await t.throwsAsync(deserializeMessage(prefixed), { code: 'INVALID_ARGUMENT' });
});

test("a message's topic or a function names the subject of its id", async (t) => {
  const { fresh, model, requests } = await connect(t);
  model.register('other', { schema: '"string"' });
  model.register(':.staging:orders-value', { schema: '"int"' });
  const message = { value: bytes('0000000001 00'), topic: 'orders' };
  t.is((await fresh().createDeserializer().deserializeMessage(message)).value, 0);
  await fresh()
    .createDeserializer({ subjectStrategy: ({ topic }) => `:.staging:${topic}-value` })
    .deserializeMessage(message);
  t.deepEqual(
    requests.map(({ line }) => line),
    [
      'GET /schemas/ids/1?subject=orders-value',
      'GET /schemas/ids/1?subject=%3A.staging%3Aorders-value',
    ],
  );
});

test.serial('a rule that transforms stops a producer, and other rules warn', async (t) => {
  const { fresh, model } = await connect(t);
  const rules = (kind, rest) => ({
    domainRules: [{ name: 'protect', kind, mode: 'WRITEREAD', type: 'ENCRYPT', ...rest }],
  });
  const schema = JSON.stringify(record('shop.Order'));
  model.register('secret', { schema, ruleSet: rules('TRANSFORM') });
  model.register('checked', { schema, ruleSet: rules('CONDITION') });
  model.register('off', { schema, ruleSet: rules('TRANSFORM', { disabled: true }) });
  const empty = parseSchema(schema);
  const newer = parseSchema(record('shop.Order', { note: { is: 'string', default: '' } }));
  for (const [own, options] of [
    [empty, { autoRegister: false }],
    [empty, { useLatestVersion: true }],
    [empty, { useSchemaId: 1 }],
    [newer, {}],
  ]) {
    await t.throwsAsync(fresh().createSerializer(own, { subject: 'secret', ...options }), {
      message: /"protect" \(ENCRYPT\).*ignoreRules/,
    });
  }
  const warnings = await warningsOf(async () => {
    const { serialize } = await fresh().createSerializer(empty, {
      subject: 'secret',
      ignoreRules: true,
    });
    for (const subject of ['checked', 'off']) await fresh().createSerializer(empty, { subject });
    await fresh().createDeserializer().deserialize(serialize({}));
  });
  t.deepEqual(
    warnings.map((warning) => warning.split(' has ')[0]),
    ['the schema of "checked"', 'the schema 1'],
  );
});

test('a fetched schema is found again, and a deleted reference still reads', async (t) => {
  const { fresh, model } = await connect(t);
  const part =
    '{"type":"record","name":"Part","fields":[{"name":"x","type":"double","default":0.0}]}';
  model.register('part', { schema: part });
  model.register('whole', {
    schema: JSON.stringify(record('Whole', { part: 'Part' })),
    references: [{ name: 'Part', subject: 'part', version: 1 }],
  });
  t.is((await fresh().lookUp('part', parseSchema(part))).id, 1);
  model.versions[0].deleted = true;
  const registry = fresh();
  const { schema } = await registry.getVersion('whole');
  const { serialize } = await registry.createSerializer(schema, {
    subject: 'whole',
    autoRegister: false,
  });
  t.deepEqual(
    await fresh()
      .createDeserializer()
      .deserialize(serialize({ part: {} })),
    { part: { x: 0 } },
  );
});

test('options that mean a server never get the store in memory', (t) => {
  for (const options of [
    { host: undefined },
    { url: 'http://127.0.0.1' },
    { at: ['127.0.0.1:1'] },
    { store: 'http://127.0.0.1' },
    'http://127.0.0.1',
    memoryStore(),
  ]) {
    t.throws(() => createRegistry(options), {
      code: 'INVALID_ARGUMENT',
      message: /httpStore\(url\)/,
    });
  }
});

test('serializes with the latest version or an id, if that loses nothing', async (t) => {
  const { fresh, model, requests } = await connect(t);
  const wider = record('shop.Order', { note: { is: 'string', default: 'a' }, id: 'long' });
  model.register('orders-value', { schema: JSON.stringify([record('Other'), wider]) });
  model.register('narrow', { schema: JSON.stringify(record('shop.Order')) });
  model.register('kinds', { schema: JSON.stringify(enumOf('Kind', ['A'], { default: 'A' })) });
  for (const options of [{ topic: 'orders', useLatestVersion: true }, { useSchemaId: 1 }]) {
    t.is(
      hex((await fresh().createSerializer(order, options)).serialize({ id: 3 })),
      '000000000102026106',
    );
  }
  await t.throwsAsync(fresh().createSerializer(order, { useSchemaId: 2 }), {
    message: /lacks the field Order\.id/,
  });
  await t.throwsAsync(
    fresh().createSerializer(parseSchema(enumOf('Kind', ['A', 'B'])), { useSchemaId: 3 }),
    { message: /lacks the symbol Kind\.B/ },
  );
  await fresh().register('normal', order, { normalize: true });
  t.is(requests.at(-1).line, 'POST /subjects/normal/versions?normalize=true');
});

test('a topic of several events is read by name, and padding only if told to', async (t) => {
  const registry = createRegistry();
  const refund = parseSchema(record('shop.Refund', { sum: 'int' }));
  const either = parseSchema(['shop.Order', 'shop.Refund'], { references: [order, refund] });
  const messageOf = async (schema, value) => ({
    value: Buffer.concat([
      bytes(`00000000 0${await registry.register(`${schema.name}`, schema)}`),
      encode(schema, value),
      bytes('00'),
    ]),
  });
  const readerSchemas = {
    placed: order,
    refunded: parseSchema(record('shop.Refund', { sum: 'double' })),
  };
  const { deserializeMessage } = registry.createDeserializer({
    readerSchemas,
    trailingBytes: 'ignore',
  });
  t.deepEqual((await deserializeMessage(await messageOf(order, { id: 1 }))).value, {
    type: 'placed',
    value: { id: 1 },
  });
  t.deepEqual(
    (await deserializeMessage(await messageOf(either, { 'shop.Refund': { sum: 2 } }))).value,
    { type: 'refunded', value: { sum: 2 } },
  );
  await t.throwsAsync(deserializeMessage(await messageOf(pay('a', 'b'), { a: 1, b: 2 })), {
    message: /is a Pay; add/,
  });
  await t.throwsAsync(
    registry.createDeserializer().deserializeMessage(await messageOf(order, { id: 1 })),
    { message: /trailingBytes: 'ignore'/ },
  );
});

test('the events of a topic narrow, exhaustively', (t) => {
  const source = `
    import { createRegistry } from '@avrokit/registry';
    import { parseSchema } from '@avrokit/schema';
    const readerSchemas = { count: parseSchema('int'), note: parseSchema('string') };
    const { value: event } = await createRegistry().createDeserializer({ readerSchemas }).deserializeMessage({ value: null });
    export const size: number = !event ? 0 : event.type === 'count' ? event.value : event.value.length;`;
  t.deepEqual(compile(scratchFolder(t), { 'events.ts': source }), []);
});
