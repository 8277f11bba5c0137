/**
 * A fallback returns the same result as its fast path, so it hides a fast path that is broken.
 * These tests check that ordinary data stays on each fast path, by the functions that it calls.
 */
import './watch-built-ins.js';
import {
  ByteReader,
  ByteWriter,
  createDecoder,
  createEncoder,
  createValueReader,
  createValueWriter,
  encode,
} from '@avrokit/binary';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { symbolIndexesOf } from '@avrokit/schema/internal/model';
import { createPlan } from '@avrokit/schema/internal/resolution';
import { array, bytes, enumOf, fixed, hex, logical, map, record, varint } from '@avrokit/testing';
import test from 'ava';
import { engine } from '../dist/engine/engine.js';
import { bulkReaderFor } from '../dist/read/arrays.js';
import { composeRead } from '../dist/read/closures.js';
import { generateRead } from '../dist/read/generate/generate-read.js';
import { composeWrite } from '../dist/write/closures.js';
import { countCalls, watch } from './count-calls.js';

engine.warmUpBytes = 0;

const methodsOf = ({ prototype }, pattern) =>
  Object.getOwnPropertyNames(prototype).filter((name) => pattern.test(name));

const READER_METHODS = methodsOf(ByteReader, /^(read|skip|checkDepth|addView)/);
const WRITER_METHODS = methodsOf(ByteWriter, /^write/);
const DECODERS = ['fromCharCode', 'latin1Slice', 'ucs2Slice', 'isAscii', 'decode'];

watch(ByteReader.prototype, READER_METHODS);
watch(ByteWriter.prototype, WRITER_METHODS);
watch(TextDecoder.prototype, ['decode']);
watch(TextEncoder.prototype, ['encodeInto']);
watch(DataView.prototype, ['getInt32']);
watch(RegExp.prototype, ['exec']);
watch(Date.prototype, ['getUTCFullYear']);
watch(Object, ['defineProperty']);
watch(Number, ['isSafeInteger']);
watch(Math, ['fround']);
watch(globalThis, ['BigInt']);

/** Calls `run` until all one-time work is done, and counts the calls of one more run. */
function countWarmCalls(names, run) {
  run();
  run();
  return countCalls(names, run);
}

const withLogicalTypes = { logicalTypes: standardLogicalTypes };

const orderDefinition = record('Order', {
  id: 'long',
  count: 'int',
  isPaid: 'boolean',
  weight: 'float',
  price: 'double',
  status: enumOf('Status', ['OPEN', 'CLOSED']),
  digest: 'bytes',
  coupon: ['null', 'string'],
  note: 'string',
  items: array(record('Item', { sku: 'string' })),
  tags: map(['int', 'long']),
});
const order = parseSchema(orderDefinition);

const orderWithNoteOf = (length) => ({
  id: 1_700_000_000_000,
  count: 300,
  isPaid: true,
  weight: 1.5,
  price: 9.99,
  status: 'CLOSED',
  digest: bytes('0102'),
  coupon: 'spring',
  note: 'n'.repeat(length),
  items: [{ sku: 'a' }, { sku: 'b' }],
  tags: { size: { int: 3 } },
});

const columns = Array.from({ length: 150 }, (_, i) => `column${i}`);
const columnsOf = (value) => Object.fromEntries(columns.map((name) => [name, value]));

const GENERATED = [
  ['a small record', order, orderWithNoteOf(5)],
  ['a large record', order, orderWithNoteOf(5000)],
  ['a wide record', parseSchema(record('Row', columnsOf(['null', 'int']))), columnsOf(1)],
  [
    'a recursive record',
    parseSchema(record('L', { next: ['null', 'L'] })),
    { next: { next: null } },
  ],
  [
    'a record with a logical type',
    parseSchema(record('R', { at: logical('long', 'timestamp-millis') }), withLogicalTypes),
    { at: new Date(5) },
  ],
];

for (const [name, schema, value] of GENERATED) {
  test(`generated code reads ${name} without the closures`, (t) => {
    const input = encode(schema, value);
    const read = createValueReader(schema);
    t.deepEqual(
      countWarmCalls(READER_METHODS, () => read(new ByteReader(input))),
      { result: value, calls: { addView: 1 } },
    );
  });

  test(`generated code writes ${name} without the closures`, (t) => {
    const writer = new ByteWriter();
    composeWrite(schema)(writer, value, 0);
    t.deepEqual(
      countWarmCalls(WRITER_METHODS, () => hex(encode(schema, value))),
      { result: hex(writer.take()), calls: {} },
    );
  });
}

test('generated code skips, promotes and adds fields without the closures', (t) => {
  const { fields } = orderDefinition;
  const schema = parseSchema(
    record('Order', {
      added: { is: 'int', default: 7 },
      tags: map('double'),
      items: fields.find(({ name }) => name === 'items').type,
    }),
  );
  const writerSchema = parseSchema({
    ...orderDefinition,
    fields: [{ name: 'hash', type: fixed('Hash', 2), default: 'ab' }, ...fields],
  });
  const read = createValueReader(schema, { writerSchema });
  for (const length of [5, 5000]) {
    const input = encode(writerSchema, orderWithNoteOf(length));
    t.deepEqual(
      countWarmCalls(READER_METHODS, () => read(new ByteReader(input))),
      {
        result: { added: 7, tags: { size: 3 }, items: [{ sku: 'a' }, { sku: 'b' }] },
        calls: { addView: 1 },
      },
    );
  }
});

// `addView` is called for each value that is read at a cursor. Only the general path calls `skip`.
for (const [title, length, calls, isByWords] of [
  ['a short message is read without a cursor', 5, {}, false],
  ['a medium message is copied to the stage, and read in words', 100, { addView: 1 }, true],
  ['a long message is read where it is, in words', 5000, { skip: 1, addView: 1 }, true],
]) {
  test(title, (t) => {
    const value = orderWithNoteOf(length);
    const message = Uint8Array.of(7, 7, ...encode(order, value));
    const decode = createDecoder(order, { offset: 2 });
    t.deepEqual(
      countWarmCalls(READER_METHODS, () => decode(message)),
      { result: value, calls },
    );
    t.is('getInt32' in countCalls(['getInt32'], () => decode(message)).calls, isByWords);
  });
}

for (const access of ['bytes', 'words']) {
  test(`by ${access}: generated code reads an int of 28 bits and a long of 53 bits inline`, (t) => {
    for (const [type, value] of [
      ['int', 1],
      ['int', -(2 ** 27)],
      ['long', 1],
      ['long', 1_700_000_000_000],
      ['long', -(2 ** 52)],
    ]) {
      const schema = parseSchema(type);
      const input = bytes(varint(value).padEnd(32, '0'));
      // The function stores its final offset. The fallback for a varint would store an offset too.
      const offsets = [];
      const state = Object.defineProperty(new ByteReader(input), 'offset', {
        get: () => offsets.at(-1),
        set(offset) {
          offsets.push(offset);
        },
      });
      const { read } = generateRead(createPlan(schema, schema), access);
      t.is(read(state, input, new DataView(input.buffer), 0, 0), value);
      t.deepEqual(offsets, [varint(value).length / 2]);
    }
  });
}

test('a cursor reads a short length, the end of an array and a timestamp directly', (t) => {
  for (const [method, text, result, fallback] of [
    ['readLength', '0261', 1, 'readLong'],
    ['readBlockCount', '00', 0, 'readLong'],
    ['readLong', varint(1_700_000_000_000), 1_700_000_000_000, 'isSafeInteger'],
  ]) {
    const reader = new ByteReader(bytes(text));
    t.deepEqual(
      countCalls([fallback], () => reader[method]()),
      { result, calls: {} },
    );
  }
});

for (const [name, text, calls] of [
  ['short ASCII', 'a'.repeat(16), { fromCharCode: 1 }],
  ['medium ASCII', 'a'.repeat(159), { latin1Slice: 1 }],
  ['long ASCII', 'a'.repeat(160), { isAscii: 1, latin1Slice: 1 }],
  ['short UTF-8', 'é€😀', {}],
  ['medium UTF-8', 'é€😀'.repeat(10), { ucs2Slice: 1 }],
]) {
  test(`${name} is read by the decoder for its kind`, (t) => {
    const reader = new ByteReader(bytes(varint(Buffer.byteLength(text)) + hex(text)));
    t.deepEqual(
      countCalls(DECODERS, () => reader.readString()),
      { result: text, calls },
    );
  });
}

test('the ASCII strings of a large input are sliced from one window', (t) => {
  const schema = parseSchema(array('string'));
  const texts = Array.from({ length: 30 }, (_, length) => 'a'.repeat(length));
  const input = encode(schema, texts);
  const decode = createDecoder(schema);
  t.deepEqual(
    countWarmCalls(DECODERS, () => decode(input)),
    { result: texts, calls: { latin1Slice: 1 } },
  );
});

test('a map key that was read before is not decoded again', (t) => {
  const schema = parseSchema(map('int'));
  const value = { size: 1, ['k'.repeat(32)]: 2 };
  const input = encode(schema, value);
  const decode = createDecoder(schema);
  t.deepEqual(
    countWarmCalls(DECODERS, () => decode(input)),
    { result: value, calls: {} },
  );
});

test("a short string is written by a loop, and a long string by Node's own encoder", (t) => {
  // Node 22.7 has a bug in that encoder.
  const native = process.version.startsWith('v22.7.') ? 'encodeInto' : 'utf8Write';
  const encodeText = createEncoder(parseSchema('string'));
  for (const [text, expected] of [
    ['a'.repeat(24), {}],
    ['é'.repeat(24), {}],
    ['a'.repeat(41), { [native]: 1 }],
  ]) {
    const { result, calls } = countWarmCalls(['utf8Write', 'encodeInto'], () => encodeText(text));
    t.is(hex(result), varint(Buffer.byteLength(text)) + hex(text));
    t.deepEqual(calls, expected);
  }
});

test('generated code writes an ordinary long or float after one check', (t) => {
  for (const [definition, value, text, expected] of [
    ['long', 1_700_000_000_000, varint(1_700_000_000_000), { isSafeInteger: 1 }],
    ['float', 1.5, '0000c03f', {}],
  ]) {
    const encodeNumber = createEncoder(parseSchema(definition));
    const { result, calls } = countWarmCalls(['isSafeInteger', 'fround'], () =>
      encodeNumber(value),
    );
    t.deepEqual([hex(result), calls], [text, expected]);
  }
});

/** For a union of scalars, only the call of the general selector reads the depth limit. */
const writerWithoutSelector = (t) =>
  Object.defineProperty(new ByteWriter(), 'maxDepth', {
    get: () => t.fail('the general selector was called'),
  });

test('generated code chooses the branch of a union without the general selector', (t) => {
  const kinds = ['null', 'string', 'double', 'boolean'];
  for (const [definition, value, text] of [
    [['null', 'string'], 'a', '020261'],
    [kinds, null, '00'],
    [kinds, 'a', '020261'],
    [kinds, 0, '040000000000000000'],
    [kinds, true, '0601'],
    [['int', 'long'], { long: 1 }, '0202'],
  ]) {
    const writer = writerWithoutSelector(t);
    createValueWriter(parseSchema(definition))(writer, value);
    t.is(hex(writer.take()), text);
  }
});

test('generated code does not search a record for a label if its first field is present', (t) => {
  const schema = parseSchema(record('Address', { city: ['null', 'string'] }));
  const address = new Proxy({ city: 'a' }, { ownKeys: () => t.fail('the keys were listed') });
  t.is(hex(encode(schema, address)), '020261');
});

for (const [base, text] of [
  [{ type: 'bytes' }, '0403e7'],
  [fixed('Amount', 9), '0000000000000003e7'],
]) {
  test(`an ordinary decimal on ${base.type} is converted in place`, (t) => {
    const definition = { ...base, logicalType: 'decimal', precision: 20, scale: 2 };
    const schema = parseSchema(definition, withLogicalTypes);
    const decode = createDecoder(schema);
    const run = () => [hex(encode(schema, '9.99')), decode(bytes(text))];
    // The code must be generated first, since a changed conversion is never applied in place.
    run();
    watch(schema.logical.conversion, ['toBase', 'fromBase']);
    t.deepEqual(countCalls(['toBase', 'fromBase'], run), { result: [text, '9.99'], calls: {} });
  });
}

test('ordinary dates and times are converted without patterns, bigints or Dates', (t) => {
  for (const [type, name, value, units] of [
    ['int', 'date', '2024-02-29', 19_782],
    ['int', 'time-millis', '12:00:00.001', 43_200_001],
    ['long', 'timestamp-micros', '2023-11-14T22:13:20.000001Z', 1_700_000_000_000_001],
    ['long', 'local-timestamp-millis', '2023-11-14T22:13:20.001', 1_700_000_000_001],
  ]) {
    const schema = parseSchema(logical(type, name), withLogicalTypes);
    const input = bytes(varint(units));
    const decode = createDecoder(schema);
    const run = () => [encode(schema, value), decode(input)];
    t.deepEqual(countWarmCalls(['exec', 'BigInt', 'getUTCFullYear'], run), {
      result: [input, value],
      calls: {},
    });
  }
});

for (const [type, text] of [
  ['float', '020000c03f00'],
  ['double', '02000000000000f83f00'],
]) {
  test(`the closures read and write an array of ${type}s in one loop`, (t) => {
    const schema = parseSchema(array(type));
    const plan = createPlan(schema, schema);
    t.is(composeRead(plan), bulkReaderFor(plan));
    const writer = new ByteWriter();
    const { calls } = countCalls(['writeFloat', 'writeDouble', 'fround'], () =>
      composeWrite(schema)(writer, [1.5], 0),
    );
    t.deepEqual([hex(writer.take()), calls], [text, {}]);
  });
}

test('the closures define the layout of a record once, instead of copying a template', (t) => {
  const schema = parseSchema(record('Point', { x: 'int', y: 'int' }));
  const read = composeRead(createPlan(schema, schema));
  const reader = new ByteReader(bytes('0204 0608'));
  t.deepEqual(
    countCalls(['defineProperty'], () => [read(reader, 0), read(reader, 0)]),
    {
      result: [
        { x: 1, y: 2 },
        { x: 3, y: 4 },
      ],
      calls: { defineProperty: 2 },
    },
  );
});

test('a writer with ownBuffer reuses its buffer for the next block', (t) => {
  const writer = new ByteWriter({ ownBuffer: true });
  const buffers = Array.from({ length: 3 }, () => {
    writer.writeFixed(new Uint8Array(64_000));
    const { buffer } = writer;
    writer.take();
    return buffer;
  });
  t.is(new Set(buffers).size, 1);
});

test('the closures write an optional value without the general selector', (t) => {
  const writer = writerWithoutSelector(t);
  composeWrite(parseSchema(['null', 'string']))(writer, 'a', 0);
  t.is(hex(writer.take()), '020261');
});

test('generated code writes a symbol of a small enum without a lookup', (t) => {
  const schema = parseSchema(enumOf('Size', ['S', 'M', 'L']));
  watch(symbolIndexesOf(schema), ['get']);
  t.deepEqual(
    countWarmCalls(['get'], () => hex(encode(schema, 'L'))),
    { result: '04', calls: {} },
  );
});

test('a few bytes are copied by a loop, without a native call or a view', (t) => {
  const writer = new ByteWriter();
  writer.reserve(16);
  watch(writer.bytes, ['set']);
  t.deepEqual(countCalls(['set'], () => writer.writeFixed(new Uint8Array(16))).calls, {});
  const input = Object.defineProperty(new Uint8Array(64).fill(7), 'buffer', {
    get: () => t.fail('a view was created'),
  });
  t.is(hex(new ByteReader(input).readFixed(64)), '07'.repeat(64));
});
