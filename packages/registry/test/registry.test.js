import { createRegistry, httpStore, memoryStore, RegistryError } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';
import { bytes, hex, record, startRegistry } from '@avrokit/testing';
import { SchemaRegistry } from '@kafkajs/confluent-schema-registry';
import test from 'ava';

const v1 = record('Order', { id: 'long' }, { namespace: 'shop' });
const v2 = record(
  'Order',
  { id: 'long', note: { is: 'string', default: '' } },
  { namespace: 'shop' },
);
const order = parseSchema(v1);
const orderV2 = parseSchema(v2);

const STORES = {
  memory: async () => memoryStore(),
  http: async (t) => httpStore((await startRegistry(t)).url),
};

for (const [kind, createStore] of Object.entries(STORES)) {
  test(`${kind}: frames messages, and reads them as a later version`, async (t) => {
    const store = await createStore(t);
    const { serialize, id } = await createRegistry({ store }).createSerializer(order, {
      topic: 'orders',
    });
    t.deepEqual(
      [id, serialize({ id: 3 }), serialize(null)],
      [1, Buffer.from('000000000106', 'hex'), null],
    );
    const { deserialize, deserializeSync, isReady } = createRegistry({ store }).createDeserializer({
      readerSchema: orderV2,
    });
    const message = serialize({ id: 3 });
    t.false(isReady(message));
    t.throws(() => deserializeSync(message), { code: 'UNKNOWN_SCHEMA' });
    t.deepEqual(await deserialize(message), { id: 3, note: '' });
    t.deepEqual(
      [isReady(message), deserializeSync(message), deserializeSync(null)],
      [true, { id: 3, note: '' }, null],
    );
    await t.throwsAsync(deserialize(bytes('0000000009 06')), {
      instanceOf: RegistryError,
      code: 'UNKNOWN_SCHEMA',
    });
    for (const bad of ['', '0000', '7b7d7d7d7d'])
      await t.throwsAsync(deserialize(bytes(bad)), { message: /expected a Confluent message/ });
  });

  test(`${kind}: names subjects, and looks up without registering`, async (t) => {
    const registry = createRegistry({ store: await createStore(t) });
    for (const [options, subject] of [
      [{ topic: 't' }, 't-value'],
      [{ topic: 't', isKey: true }, 't-key'],
      [{ subjectStrategy: 'record' }, 'shop.Order'],
      [{ topic: 't', subjectStrategy: 'topic-record' }, 't-shop.Order'],
      [{ subject: 'a/b?c#d' }, 'a/b?c#d'],
    ]) {
      await t.throwsAsync(registry.createSerializer(order, { ...options, autoRegister: false }), {
        code: 'UNKNOWN_SCHEMA',
      });
      await registry.createSerializer(order, options);
      t.deepEqual(await registry.lookUp(subject, order), { id: 1, version: 1 });
    }
    t.is(await registry.register('t-value', orderV2), 2);
    t.like(await registry.getVersion('t-value'), { id: 2, version: 2 });
    await t.throwsAsync(
      registry.createSerializer(parseSchema('int'), { subjectStrategy: 'record' }),
      { message: /needs a record/ },
    );
  });

  test(`${kind}: stores and follows references`, async (t) => {
    const store = await createStore(t);
    const registry = createRegistry({ store });
    await registry.register('order', order);
    const references = [{ name: 'shop.Order', subject: 'order', version: 1 }];
    const batch = (reference) =>
      parseSchema(record('Batch', { first: 'shop.Order' }), { references: [reference] });
    const { serialize, id } = await registry.createSerializer(batch(order), {
      topic: 'batches',
      references,
    });
    t.like(await store.getById(id), {
      schema: JSON.stringify(record('Batch', { first: 'shop.Order' })),
      references,
    });
    t.deepEqual(
      await createRegistry({ store, long: 'bigint' })
        .createDeserializer()
        .deserialize(serialize({ first: { id: 1 } })),
      { first: { id: 1n } },
    );
    await t.throwsAsync(registry.register('other', batch(orderV2), { references }), {
      message: /differs from the version/,
    });
  });
}

test('a value of the schema bytes goes without its length', async (t) => {
  const registry = createRegistry();
  const message = (await registry.createSerializer(parseSchema('bytes'), { topic: 't' })).serialize(
    bytes('0102'),
  );
  t.is(hex(message), '00000000010102');
  t.deepEqual(await registry.createDeserializer().deserialize(message), bytes('0102'));
});

test('the memory store refuses an incompatible version', async (t) => {
  const registry = createRegistry();
  await registry.register('s', order);
  await t.throwsAsync(registry.register('s', parseSchema('int')), { code: 'INCOMPATIBLE_SCHEMAS' });
});

test('concurrent misses share one request, a failure is not kept, and the cache is bounded', async (t) => {
  let isDown = false;
  const { url, requests } = await startRegistry(
    t,
    (_, response) => isDown && response.writeHead(401).end('{"error_code":401,"message":"no"}'),
  );
  const registry = createRegistry({ store: httpStore(url), maxCachedSchemas: 1 });
  await Promise.all([order, order].map((schema) => registry.register('s', schema)));
  await registry.register('s', orderV2);
  const { deserialize } = registry.createDeserializer();
  const first = bytes('0000000001 02');
  const second = bytes('0000000002 02 00');
  isDown = true;
  await t.throwsAsync(Promise.all([first, first].map(deserialize)), {
    code: 'REGISTRY_FAILED',
    message: /HTTP 401: no/,
  });
  isDown = false;
  await Promise.all([first, first].map(deserialize));
  for (const message of [first, second, second, first]) await deserialize(message);
  t.deepEqual(
    requests.map(({ line }) => line),
    [
      ...Array(2).fill('POST /subjects/s/versions'),
      ...[1, 1, 2, 1].map((id) => `GET /schemas/ids/${id}`),
    ],
  );
});

test('authenticates, and keeps secrets out of errors', async (t) => {
  const { url, requests } = await startRegistry(t);
  for (const store of [
    httpStore(url, { auth: { username: 'ü', password: 'p' } }),
    httpStore(url.replace('//', '//%C3%BC:p@')),
    httpStore(url, { auth: { token: async () => 't' } }),
  ]) {
    t.regex((await t.throwsAsync(store.getById(1))).message, /^http:\/\/127/);
  }
  t.deepEqual(
    requests.map(({ headers }) => headers.authorization),
    ['Basic w7w6cA==', 'Basic w7w6cA==', 'Bearer t'],
  );
  t.notRegex(
    (await t.throwsAsync(httpStore(url, { auth: { token: 'secret\nx' } }).getById(1))).message,
    /secret/,
  );
  await t.throwsAsync(httpStore(url).getVersion('..', 1), { code: 'INVALID_ARGUMENT' });
});

test('retries what may pass, a bounded number of times', async (t) => {
  const flaky = await startRegistry(t, (request, response, count) =>
    count === 1 ? request.socket.destroy() : count === 2 && response.writeHead(503).end('<html>'),
  );
  t.is(await httpStore(flaky.url, { retryDelayMs: 1 }).register('s', { schema: '"int"' }), 1);
  const down = await startRegistry(t, (_, response) => response.writeHead(500).end());
  await t.throwsAsync(httpStore(down.url, { maxRetries: 2, retryDelayMs: 1 }).getById(1), {
    code: 'REGISTRY_FAILED',
  });
  t.is(down.requests.length, 3);
  const stalled = await startRegistry(t, () => true);
  await t.throwsAsync(httpStore(stalled.url, { timeoutMs: 30, maxRetries: 0 }).getById(1), {
    code: 'TIMEOUT',
  });
});

test('refuses other formats, and references that go round', async (t) => {
  const answering = async (answer) =>
    createRegistry({
      store: httpStore(
        (await startRegistry(t, (_, response) => response.end(JSON.stringify(answer)))).url,
      ),
    });
  await t.throwsAsync((await answering({ schema: '', schemaType: 'PROTOBUF' })).getSchema(1), {
    message: /PROTOBUF, not Avro/,
  });
  const loop = {
    id: 1,
    version: 1,
    schema: '"int"',
    references: [{ name: 'A', subject: 'a', version: 1 }],
  };
  await t.throwsAsync((await answering(loop)).getSchema(1), { message: /refers to itself/ });
});

test('exchanges messages with @kafkajs/confluent-schema-registry', async (t) => {
  const { url } = await startRegistry(t);
  const ours = createRegistry({ store: httpStore(url) });
  const theirs = new SchemaRegistry({ host: url });
  const { serialize } = await ours.createSerializer(order, { topic: 'orders' });
  t.deepEqual({ ...(await theirs.decode(serialize({ id: 5 }))) }, { id: 5 });
  const { id } = await theirs.register(
    { type: 'AVRO', schema: JSON.stringify(v2) },
    { subject: 'orders-value' },
  );
  t.deepEqual(
    await ours.createDeserializer().deserialize(await theirs.encode(id, { id: 6, note: 'é' })),
    { id: 6, note: 'é' },
  );
});
