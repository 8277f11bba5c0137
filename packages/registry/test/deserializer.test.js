import { ByteReader } from '@avrokit/binary';
import { confluentFraming, createRegistry } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';
import { array, bytes, compile, record, scratchFolder, warningsOf } from '@avrokit/testing';
import test from 'ava';
import { GUID, GUID_HEX, invalidArgument, orderV2, registryOf, spyOn, stub } from './helpers.js';

const ORDER = record('shop.Order', { id: 'long' });
const REFUND = record('shop.Refund', { sum: 'int' });

const framed = (payload) => bytes(`00 00000001 ${payload}`);
const read = (writer, payload, options) =>
  registryOf(writer).createDeserializer(options).deserialize(framed(payload));

test('deserializeSync works once the schema is cached', async (t) => {
  const registry = registryOf(ORDER);
  const { deserialize, deserializeSync, isReady } = registry.createDeserializer({
    readerSchema: orderV2,
  });
  t.false(isReady(framed('06')));
  t.throws(() => deserializeSync(framed('06')), {
    code: 'UNKNOWN_SCHEMA',
    message: 'the schema 1 is not cached yet; await deserialize() instead',
  });
  t.deepEqual(await deserialize(framed('06')), { id: 3, note: '' });
  t.true(isReady(framed('06')));
  t.deepEqual(deserializeSync(framed('08')), { id: 4, note: '' });
  t.false(isReady(bytes('00 00000002 06')));
  t.deepEqual(registry.createDeserializer().deserializeSync(framed('06')), { id: 3 });
});

test('a tombstone is read as null, and needs no schema', async (t) => {
  const registry = createRegistry();
  const { deserialize, deserializeSync, deserializeMessage, isReady } =
    registry.createDeserializer();
  const keys = registry.createDeserializer({ isKey: true });
  for (const data of [null, undefined]) {
    t.deepEqual(
      [await deserialize(data), deserializeSync(data), isReady(data)],
      [null, null, true],
    );
    t.deepEqual(await deserializeMessage({ key: framed('06'), value: data }), { value: null });
    t.deepEqual(await keys.deserializeMessage({ key: data, value: framed('06') }), { value: null });
  }
});

test("deserializeMessage returns the value, the id and the writer's schema", async (t) => {
  const registry = registryOf(ORDER);
  const { deserializeMessage } = registry.createDeserializer({ readerSchema: orderV2 });
  const { writerSchema, ...rest } = await deserializeMessage({ value: framed('06') });
  t.deepEqual(rest, { value: { id: 3, note: '' }, id: 1 });
  t.is(writerSchema, await registry.getSchema(1));
});

test('deserializeMessage rejects arguments that are not messages', async (t) => {
  const { deserializeMessage } = createRegistry().createDeserializer();
  for (const argument of [undefined, null, 'text', framed('06'), { topic: 't', message: {} }]) {
    await t.throwsAsync(
      deserializeMessage(argument),
      invalidArgument('expected a message such as { value, headers, topic }'),
    );
  }
});

test("an id is looked up with the subject that the options or the message's topic select", async (t) => {
  const subjectStrategy = (use) => JSON.stringify(use);
  for (const [options, topic, subject] of [
    [{}, undefined, undefined],
    [{}, 'm', 'm-value'],
    [{ topic: 't' }, undefined, 't-value'],
    [{ topic: 't' }, 'm', 'm-value'],
    [{ topic: 't', isKey: true }, undefined, 't-key'],
    [{ subject: 's', topic: 't' }, 'm', 's'],
    [{ subjectStrategy: 'record' }, 'm', undefined],
    [{ subjectStrategy: 'topic-record' }, 'm', undefined],
    [{ subjectStrategy }, undefined, undefined],
    [{ subjectStrategy }, 'm', '{"topic":"m","isKey":false}'],
    [{ subjectStrategy, isKey: true, topic: 't' }, undefined, '{"topic":"t","isKey":true}'],
  ]) {
    const { store, calls } = spyOn({ getById: async () => ({ schema: '"int"' }) });
    const create = () => createRegistry({ store }).createDeserializer(options);
    await create().deserializeMessage({ key: framed('06'), value: framed('06'), topic });
    t.deepEqual(calls.pop(), ['getById', 1, { subject }]);
    if (topic) continue;
    const { deserialize, deserializeSync, isReady } = create();
    await deserialize(framed('06'));
    t.deepEqual(calls, [['getById', 1, { subject }]]);
    t.deepEqual([isReady(framed('06')), deserializeSync(framed('06'))], [true, 3]);
  }
});

test('consecutive messages may differ in their id, topic or length of prefix', async (t) => {
  const store = {
    getById: async (id, { subject }) => ({
      schema: JSON.stringify(record('R', { [`${subject[0]}${id}`]: 'int' })),
    }),
    getByGuid: async (guid) => ({ schema: guid === GUID ? '"int"' : '"null"' }),
  };
  const { deserializeMessage } = createRegistry({ store }).createDeserializer({ topic: 'a' });
  const cases = [
    [{ value: bytes('00 00000001 02') }, { a1: 1 }],
    [{ value: bytes('00 00000001 04') }, { a1: 2 }],
    [{ value: bytes('00 00000002 02') }, { a2: 1 }],
    [{ value: bytes('00 00000002 02'), topic: 'b' }, { b2: 1 }],
    [{ value: bytes('06'), headers: { __value_schema_id: bytes('00 00000001') } }, { a1: 3 }],
    [{ value: bytes(`01 ${GUID_HEX} 08`) }, 4],
  ];
  for (const [message, value] of [...cases, ...cases])
    t.deepEqual((await deserializeMessage(message)).value, value);
});

test.serial('ordinary messages stay on the fast path', async (t) => {
  // The fallback skips the prefix with a ByteReader. For messages of this size, the fast path
  // does not, even before the decoder has warmed up.
  const text = 'a'.repeat(200);
  const skipped = [];
  const { skip } = ByteReader.prototype;
  stub(t, ByteReader.prototype, 'skip', function (length) {
    if (length !== text.length) skipped.push(length);
    return skip.call(this, length);
  });
  const payload = `9003 ${'61'.repeat(200)}`;
  const messages = [
    { value: framed(payload) },
    { value: bytes(payload), headers: { __value_schema_id: framed('') } },
    { value: bytes(`01 ${GUID_HEX} ${payload}`) },
  ];
  for (const [options, expected] of [
    [{}, []],
    [{ readerSchema: parseSchema(['null', 'string']), limits: { maxDepth: 5 } }, []],
    [{ trailingBytes: 'ignore' }, [5, 0, 17]],
  ]) {
    const { deserializeMessage } = registryOf('string').createDeserializer(options);
    for (const message of messages) t.like(await deserializeMessage(message), { value: text });
    t.deepEqual(skipped.splice(0), expected);
  }
});

test('a decoder is built once for each schema', async (t) => {
  let builds = 0;
  const framing = {
    unframe: confluentFraming().unframe,
    // This is read when a decoder for the schema bytes is built.
    get omitsBytesLength() {
      builds++;
      return true;
    },
  };
  const { deserialize } = registryOf('bytes', {}, { framing }).createDeserializer();
  for (const id of [1, 1, 2, 1, 2, 2]) await deserialize(bytes(`00 0000000${id}`));
  t.is(builds, 2);
});

test('a value of the schema bytes has no length, unless the framing keeps it', async (t) => {
  t.deepEqual(await read('bytes', '0261'), bytes('0261'));
  t.deepEqual(await read('bytes', ''), bytes(''));
  t.is(await read('bytes', '61', { readerSchema: parseSchema('string') }), 'a');
  const framing = { ...confluentFraming(), omitsBytesLength: false };
  const { deserialize } = registryOf('bytes', {}, { framing }).createDeserializer();
  t.deepEqual(await deserialize(framed('0261')), bytes('61'));
});

test("a custom framing receives the message's role, limit and headers", async (t) => {
  const seen = [];
  function unframe(data, { isKey, maxMessageBytes, header }) {
    seen.push([isKey, maxMessageBytes, header ? header('trace') : 'no headers']);
    return { schemaId: 1, bytes: data, offset: 1 };
  }
  const registry = registryOf('int', {}, { framing: { unframe }, limits: { maxMessageBytes: 7 } });
  const data = bytes('ff 06');
  t.is(await registry.createDeserializer().deserialize(data), 3);
  await registry.createDeserializer().deserializeMessage({ value: data });
  await registry
    .createDeserializer({ isKey: true, limits: { maxMessageBytes: 9 } })
    .deserializeMessage({ key: data, headers: { trace: bytes('01') } });
  t.deepEqual(seen, [
    [false, 7, 'no headers'],
    [false, 7, 'no headers'],
    [true, 9, bytes('01')],
  ]);
});

test('bytes after the value are an error, unless trailingBytes is ignore', async (t) => {
  const readerSchemas = { count: parseSchema('int') };
  for (const options of [{}, { trailingBytes: 'error' }, { readerSchemas }]) {
    const error = await t.throwsAsync(read('int', '06 0000', options), {
      code: 'INVALID_DATA',
      message:
        "the value ends at byte 6, with 2 left over; if that is padding, pass trailingBytes: 'ignore'",
    });
    t.is(error.offset, 6);
  }
  t.is(await read('int', '06 0000', { trailingBytes: 'ignore' }), 3);
  t.deepEqual(await read('int', '06 00', { readerSchemas, trailingBytes: 'ignore' }), {
    type: 'count',
    value: 3,
  });
  t.deepEqual(await read(ORDER, '06 00', { readerSchema: orderV2, trailingBytes: 'ignore' }), {
    id: 3,
    note: '',
  });
});

test('the options for reading apply with either setting of trailingBytes', async (t) => {
  for (const trailingBytes of ['error', 'ignore']) {
    await t.throwsAsync(read('string', '04 61', { trailingBytes }), { code: 'TRUNCATED' });
    await t.throwsAsync(read('string', '02 ff', { trailingBytes }), { code: 'INVALID_DATA' });
    t.is(await read('string', '02 ff', { trailingBytes, invalidUtf8: 'replace' }), '\ufffd');
    const limits = { maxEmptyValues: 2 };
    t.deepEqual(await read(array('null'), '04 00', { trailingBytes, limits }), [null, null]);
    await t.throwsAsync(read(array('null'), '06 00', { trailingBytes, limits }), {
      code: 'LIMIT_EXCEEDED',
    });
    for (const copyBytes of [undefined, true, false]) {
      const message = framed('02 02 61 00');
      const [item] = await registryOf(array('bytes'))
        .createDeserializer({ trailingBytes, copyBytes })
        .deserialize(message);
      t.is(item.buffer === message.buffer, copyBytes === false);
    }
  }
});

test('an event is read with the schema that has its name or alias', async (t) => {
  const readerSchemas = {
    count: parseSchema('int'),
    renamed: parseSchema(record('shop.New', { id: 'long' }, { aliases: ['Old', 'Order'] })),
    placed: orderV2,
    refunded: parseSchema(record('shop.Refund', { sum: 'double' })),
  };
  const union = ['null', ORDER, REFUND, record('Unknown')];
  for (const [writer, payload, event] of [
    [ORDER, '06', { type: 'placed', value: { id: 3, note: '' } }],
    [record('shop.Old', { id: 'long' }), '06', { type: 'renamed', value: { id: 3 } }],
    ['int', '06', { type: 'count', value: 3 }],
    [union, '00', null],
    [union, '02 06', { type: 'placed', value: { id: 3, note: '' } }],
    [union, '04 06', { type: 'refunded', value: { sum: 3 } }],
  ]) {
    t.deepEqual(await read(writer, payload, { readerSchemas }), event);
  }
  for (const [writer, payload, name] of [
    [record('other.Order', { id: 'long' }), '06', 'other.Order'],
    [union, '06', 'Unknown'],
  ]) {
    await t.throwsAsync(read(writer, payload, { readerSchemas }), {
      code: 'INCOMPATIBLE_SCHEMAS',
      message: `the message is a ${name}; add a schema of that name or alias to readerSchemas`,
    });
  }
  await t.throwsAsync(read(union, '08', { readerSchemas }), { code: 'INVALID_DATA' });
});

test('the type of an event narrows its value', (t) => {
  const source = `
    import { createRegistry } from '@avrokit/registry';
    import { parseSchema } from '@avrokit/schema';
    const readerSchemas = { count: parseSchema('int'), note: parseSchema('string') };
    const { value: event } = await createRegistry().createDeserializer({ readerSchemas }).deserializeMessage({ value: null });
    export const size: number = !event ? 0 : event.type === 'count' ? event.value : event.value.length;
    // @ts-expect-error A count is not a string.
    export const text: string = event?.type === 'count' ? event.value : '';`;
  // The DOM's declarations are not needed here, and are slow to parse.
  const options = { lib: ['lib.es2022.d.ts'] };
  t.deepEqual(compile(scratchFolder(t), { 'events.ts': source }, options), []);
});

test('validates its options', (t) => {
  const { createDeserializer } = createRegistry();
  t.throws(
    () => createDeserializer({ trailingBytes: 'skip' }),
    invalidArgument('trailingBytes must be one of error, ignore'),
  );
  t.throws(
    () => createDeserializer({ readerSchema: orderV2, readerSchemas: { orderV2 } }),
    invalidArgument('give readerSchema or readerSchemas, not both'),
  );
});

test.serial("a schema's rules cause one warning, and the values are read as stored", async (t) => {
  const ruleSet = { encodingRules: [{ name: 'protect', type: 'ENCRYPT', kind: 'TRANSFORM' }] };
  const warnings = await warningsOf(async () => {
    for (const registry of [registryOf('int', { ruleSet }), registryOf('int', { ruleSet })])
      t.is(await registry.createDeserializer().deserialize(framed('06')), 3);
  });
  t.deepEqual(warnings, [
    'the schema 1 has rules that Avrokit does not run: "protect" (ENCRYPT); values are read as they were stored, perhaps encrypted',
  ]);
});
