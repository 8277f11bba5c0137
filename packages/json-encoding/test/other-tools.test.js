import { standardLogicalTypes } from '@avrokit/schema';
import { logical, record, warningsOf } from '@avrokit/testing';
import test from 'ava';
import { read, write } from './read-and-write.js';

const plain = { plain: true, logicalTypes: standardLogicalTypes };
const optional = ['null', 'string'];
const events = [record('Updated', { id: 'int', name: optional }), record('Deleted', { id: 'int' })];
const price = logical('bytes', 'decimal', { precision: 30, scale: 2 });
const micros = logical('long', 'timestamp-micros');

for (const [definition, text, expected, options] of [
  ['double', '1e999', Infinity],
  ['float', '-1e999', -Infinity],
  ['double', '"-INF"', -Infinity],
  ['double', 'NaN', NaN],
  ['int', '1.0E2', 100],
  ['long', '9.007199254740993e15', 9007199254740993n],
  ['long', '9007199254740993.0', 9007199254740993n],
  [record('R', { id: { is: 'int', aliases: ['key'] } }), '{"key":1}', { id: 1 }],
  [record('R', { id: 'int' }), '{"x":[],"id":1}', { id: 1 }, { unknownFields: 'ignore' }],
  [events, '{"id":7}', { Deleted: { id: 7 } }, plain],
  [events, '{"id":7,"name":null}', { Updated: { id: 7, name: null } }, plain],
  [
    events.toReversed(),
    '{"id":7,"name":"a","x":1}',
    { Updated: { id: 7, name: 'a' } },
    { ...plain, unknownFields: 'ignore' },
  ],
  [
    record('R', { a: { is: ['bytes', 'string'], default: 'a' } }),
    '{}',
    { a: Uint8Array.of(97) },
    plain,
  ],
  [price, '19.99', '19.99', plain],
  [price, '1234567890123456789012.34', '1234567890123456789012.34', plain],
  [['double', price], '12345678901234567890.12', '12345678901234567890.12', plain],
  [['double', price], '0.25', 0.25, plain],
  [price, '1.5e3', '1500.00', plain],
  [
    record('R', { price, ratio: 'double' }),
    '{"price":1,"ratio":0.12345678901234567890}',
    { price: '1.00', ratio: 0.12345678901234568 },
    plain,
  ],
  [logical('long', 'timestamp-millis'), '1717243200000', new Date('2024-06-01T12:00Z'), plain],
  [
    logical('long', 'timestamp-nanos'),
    '1717243200000000001',
    '2024-06-01T12:00:00.000000001Z',
    plain,
  ],
  [logical('int', 'date'), '1', '1970-01-02', plain],
  [[micros, 'double'], '5', 5, plain],
  [
    logical('long', 'local-timestamp-millis'),
    '"2024-06-01 12:00:00"',
    '2024-06-01T12:00:00.000',
    plain,
  ],
]) {
  test(`reads ${text} as ${JSON.stringify(definition)}`, (t) => {
    t.deepEqual(read(definition, text, options), expected);
  });
}

test('reads the usual spellings of a timestamp', (t) => {
  for (const text of [
    '2024-06-01 12:00:00Z',
    '2024-06-01t12:00:00z',
    '2024-06-01 12:00:00 UTC',
    '2024-06-01 14:00:00+02',
    '2024-06-01T14:00:00,000+0200',
    '2024-06-01 14:00:00 +0200 CEST',
    '2024-06-01T14:00+02:00[Europe/Oslo]',
    '20240601T120000Z',
  ]) {
    t.is(read(micros, `"${text}"`, plain), '2024-06-01T12:00:00.000000Z', text);
  }
});

test('never guesses a time zone or rounds a number', (t) => {
  for (const [definition, text] of [
    [micros, '"2024-06-01 12:00:00"'],
    [micros, '"2024-06-01 12:00:00 EST"'],
    [micros, '1717243200.5'],
    [price, '19.999'],
    [price, '19.990000000000000000001'],
    ['long', '9007199254740993.5'],
  ]) {
    t.throws(() => read(definition, text, plain), { code: 'INVALID_VALUE' }, text);
  }
});

test('a label is never dropped as an unknown field', (t) => {
  const home = ['null', record('Address', { city: optional })];
  t.throws(() => read(home, '{"Address":{"city":"Oslo"}}', { ...plain, unknownFields: 'ignore' }), {
    message: /label/,
  });
  t.throws(() => write(home, { Address: { city: 'Oslo' } }), { message: /label/ });
});

test.serial("warns of an amount where Avro's JSON expects the bytes of a decimal", async (t) => {
  const definition = record('Item', { price: ['null', price] });
  t.deepEqual(await warningsOf(() => read(definition, '{"price":{"bytes":"\\u0007\\u00cf"}}')), []);
  const [warning] = await warningsOf(() => read(definition, '{"price":{"bytes":"19.99"}}'));
  t.regex(warning, /^Item\.price: "19\.99" is read as the bytes .* plain: true$/);
});
