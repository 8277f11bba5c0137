/** Runs a registry against the memory store, and against the stand-in for Confluent's server. */
import { createRegistry, httpStore, memoryStore, RegistryError } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';
import { array, bytes, hex, record, startRegistry } from '@avrokit/testing';
import { SchemaRegistry } from '@kafkajs/confluent-schema-registry';
import test from 'ava';
import { connect, order, orderV2, stored } from './helpers.js';

const pay = (first, second) => parseSchema(record('Pay', { [first]: 'int', [second]: 'int' }));

const STORES = {
  memory: async () => memoryStore(),
  http: async (t) => httpStore((await startRegistry(t)).url),
};

for (const [kind, createStore] of Object.entries(STORES)) {
  test(`${kind}: a consumer reads what a producer with another cache wrote`, async (t) => {
    const store = await createStore(t);
    const producer = createRegistry({ store });
    const subject = 'a/b?c#d';
    await t.throwsAsync(producer.createSerializer(order, { subject, autoRegister: false }), {
      code: 'UNKNOWN_SCHEMA',
    });
    const message = (await producer.createSerializer(order, { subject })).serialize({ id: 3 });
    t.is(hex(message), '000000000106');
    t.deepEqual(await producer.lookUp(subject, order), { id: 1, version: 1 });
    const { deserialize } = createRegistry({ store }).createDeserializer({ readerSchema: orderV2 });
    t.deepEqual(await deserialize(message), { id: 3, note: '' });
    await t.throwsAsync(deserialize(bytes('0000000009 06')), {
      instanceOf: RegistryError,
      code: 'UNKNOWN_SCHEMA',
    });
  });

  test(`${kind}: a schema has one id and GUID, and a version in each subject`, async (t) => {
    const store = await createStore(t);
    const ids = [];
    for (const [subject, schema] of [
      ['a', '"int"'],
      ['a', '"long"'],
      ['b', '"long"'],
      ['a', ' "int" '],
      ['b', '"double"'],
    ]) {
      ids.push(await store.register(subject, { schema }));
    }
    t.deepEqual(ids, [1, 2, 2, 1, 3]);
    t.deepEqual(
      [await store.listSubjects(), await store.listVersions('a')],
      [
        ['a', 'b'],
        [1, 2],
      ],
    );
    const { guid } = await store.getById(2);
    t.regex(guid, /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    const long = { schema: '"long"', references: [], guid };
    t.like(await store.getByGuid(guid), long);
    t.like(await store.getVersion('a', 'latest'), { ...long, subject: 'a', id: 2, version: 2 });
    t.like(await store.getVersion('b', 1), { ...long, subject: 'b', id: 2, version: 1 });
    t.like(await store.lookUp('a', { schema: ' "long"' }), { ...long, id: 2, version: 2 });
    await store.register(':.staging:a', { schema: '"long"' });
    t.like(await store.getById(1, { subject: ':.staging:a' }), long);
  });

  test(`${kind}: references are stored by name, and are followed`, async (t) => {
    const store = await createStore(t);
    const registry = createRegistry({ store });
    await registry.register('order', order);
    const references = [{ name: 'shop.Order', subject: 'order', version: 1 }];
    const batch = record('Batch', { first: 'shop.Order' });
    const { serialize, id } = await registry.createSerializer(
      parseSchema(batch, { references: [order] }),
      { topic: 'batches', references },
    );
    t.like(await store.getById(id), { ...stored(batch), references });
    const { deserialize } = createRegistry({ store, long: 'bigint' }).createDeserializer();
    t.deepEqual(await deserialize(serialize({ first: { id: 1 } })), { first: { id: 1n } });
  });

  test(`${kind}: each context has its own ids and references`, async (t) => {
    const store = await createStore(t);
    const references = [{ name: 'Pay', subject: 'pay-value', version: 1 }];
    for (const [context, schema] of [
      ['', pay('from', 'to')],
      [':.staging:', pay('to', 'from')],
    ]) {
      const registry = createRegistry({ store });
      t.is(await registry.register(`${context}pay-value`, schema), 1);
      const list = parseSchema(array('Pay'), { references: [schema] });
      await registry.register(`${context}list`, list, { references });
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

  test(`${kind}: a subject's compatibility level decides which versions it accepts`, async (t) => {
    const registry = createRegistry({ store: await createStore(t) });
    t.deepEqual(await registry.testCompatibility('s', order), { isCompatible: true, messages: [] });
    await registry.register('s', order);
    t.like(await registry.testCompatibility('s', pay('a', 'b')), { isCompatible: false });
    const error = await t.throwsAsync(registry.register('s', pay('a', 'b')));
    t.like(error, { code: 'INCOMPATIBLE_SCHEMAS', status: 409 });
    await registry.setCompatibility('none', 's');
    t.is(await registry.getCompatibility(), 'backward');
    await registry.setCompatibility('full-transitive');
    t.deepEqual(
      [await registry.getCompatibility('s'), await registry.getCompatibility('other')],
      ['none', 'full-transitive'],
    );
    t.is(await registry.register('s', pay('a', 'b')), 2);
  });
}

test("http: a topic's subject is found in another context", async (t) => {
  const { newRegistry, model } = await connect(t);
  model.register('other', stored('string'));
  model.register(':.staging:orders-value', stored('int'));
  const message = { value: bytes('0000000001 00'), topic: 'orders' };
  t.like(await newRegistry().createDeserializer().deserializeMessage(message), { value: 0 });
});

test('http: a fetched schema is found again, even after its reference is deleted', async (t) => {
  const { newRegistry, model } = await connect(t);
  const part =
    '{"type":"record","name":"Part","fields":[{"name":"x","type":"double","default":0.0}]}';
  model.register('part', { schema: part });
  model.register('whole', {
    ...stored(record('Whole', { part: 'Part' })),
    references: [{ name: 'Part', subject: 'part', version: 1 }],
  });
  t.like(await newRegistry().lookUp('part', parseSchema(part)), { id: 1 });
  model.versions[0].deleted = true;
  const registry = newRegistry();
  const { schema } = await registry.getVersion('whole');
  const { serialize } = await registry.createSerializer(schema, {
    subject: 'whole',
    autoRegister: false,
  });
  const { deserialize } = newRegistry().createDeserializer();
  t.deepEqual(await deserialize(serialize({ part: {} })), { part: { x: 0 } });
  // The cached reference must not make the deleted version visible.
  await t.throwsAsync(registry.getVersion('part', 1), { code: 'UNKNOWN_SCHEMA' });
});

test('http: exchanges messages with @kafkajs/confluent-schema-registry', async (t) => {
  const { url, newRegistry } = await connect(t);
  const ours = newRegistry();
  const theirs = new SchemaRegistry({ host: url });
  const { serialize } = await ours.createSerializer(order, { topic: 'orders' });
  t.deepEqual({ ...(await theirs.decode(serialize({ id: 5 }))) }, { id: 5 });
  const fields = { id: 'long', note: { is: 'string', default: '' } };
  const { id } = await theirs.register(
    { type: 'AVRO', ...stored(record('Order', fields, { namespace: 'shop' })) },
    { subject: 'orders-value' },
  );
  t.deepEqual(
    await ours.createDeserializer().deserialize(await theirs.encode(id, { id: 6, note: 'é' })),
    { id: 6, note: 'é' },
  );
});
