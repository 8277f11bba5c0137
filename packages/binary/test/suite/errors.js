import { ByteReader, createValueSkipper, decode, encode } from '@avrokit/binary';
import { AvroError, parseSchema } from '@avrokit/schema';
import {
  array,
  bytes,
  containerHeader,
  enumOf,
  fixed,
  map,
  nest,
  record,
  varint,
} from '@avrokit/testing';
import test from 'ava';
import { read, write } from './macros.js';

const skip = (definition, text, options) =>
  createValueSkipper(parseSchema(definition))(new ByteReader(bytes(text), options));

test('an encoding error names its field', (t) => {
  const definition = record('R', {
    order: record('O', { items: array(record('I', { price: 'double' })) }),
  });
  const error = t.throws(
    () => write(definition, { order: { items: [{ price: 1 }, { price: 2 }, { price: '9.99' }] } }),
    {
      instanceOf: AvroError,
      code: 'INVALID_VALUE',
      message: 'order.items[2].price: expected double, got string "9.99"',
    },
  );
  t.is(error.path, 'order.items[2].price');
  t.is(write('int', 1), '02');
});

test('every type rejects values of the other types', (t) => {
  const samples = [
    ['null', null],
    ['boolean', true],
    ['string', 'A'],
    ['bytes', bytes('00')],
    [array('null'), []],
    [map('null'), {}],
    ['double', 0.5],
  ];
  for (const [definition, own] of [
    ...samples,
    ['int'],
    ['long'],
    ['float', 0.5],
    [array('double'), samples[4][1]],
    [fixed('F', 2)],
    [enumOf('E', ['B'])],
    [record('R'), samples[5][1]],
    [[]],
  ]) {
    for (const value of [
      ...samples.map(([, sample]) => sample),
      undefined,
      new Date(),
      new Map(),
      Symbol(),
      2n ** 64n,
    ]) {
      if (value !== own)
        t.throws(() => write(definition, value), { code: 'INVALID_VALUE', message: /^expected/ });
    }
  }
  for (const [definition, value] of [
    ['long', 2 ** 53],
    ['int', 2 ** 31],
    [array('float'), [1e39]],
    [array('double'), ['1']],
    [array('long'), [0.5]],
    [array('int'), [1n]],
  ]) {
    t.throws(() => write(definition, value), { code: 'INVALID_VALUE' });
  }
});

test("a getter's exception is the cause", (t) => {
  const cause = new Error('boom');
  const value = {
    get a() {
      throw cause;
    },
  };
  t.like(
    t.throws(() => write(record('R', { a: 'int' }), value)),
    { cause, path: 'a' },
  );
});

test('a decoding error names its field and offset', (t) => {
  const error = t.throws(() =>
    read(record('R', { m: map(array('boolean')) }), '02 026b 04 01 07 00 00'),
  );
  t.like(error, { code: 'INVALID_DATA', path: 'm["k"][1]', offset: 5 });
});

for (const [definition, text, code] of [
  ['boolean', '02', 'INVALID_DATA'],
  ['int', '8080808010', 'INVALID_DATA'],
  ['long', 'ffffffffffffffffff02', 'INVALID_DATA'],
  ['long', '8080808080808080808000', 'INVALID_DATA'],
  ['long', '8080808080808080', 'TRUNCATED'],
  ['int', '', 'TRUNCATED'],
  ['double', '00000000000000', 'TRUNCATED'],
  ['string', '01', 'INVALID_DATA'],
  ['string', '0461', 'TRUNCATED'],
  ['bytes', varint(2n ** 62n), 'TRUNCATED'],
  [fixed('F', 2 ** 31 - 1), '00', 'TRUNCATED'],
  [enumOf('E', ['A']), '02', 'INVALID_DATA'],
  [['null', 'int'], '01', 'INVALID_DATA'],
  [['null', 'int'], '04', 'INVALID_DATA'],
  [['null', 'int'], '', 'TRUNCATED'],
  [[], '00', 'INVALID_DATA'],
  [array('int'), varint(2 ** 40), 'TRUNCATED'],
  [array('long'), '04 02 80', 'TRUNCATED'],
  [array('double'), `${varint(30)}${'00'.repeat(40)}`, 'TRUNCATED'],
  [array('int'), '01 7e 02 00', 'TRUNCATED'],
  [map('null'), varint(2 ** 40), 'TRUNCATED'],
  [array('null'), varint(1_000_001), 'LIMIT_EXCEEDED'],
  [array(array(record('Empty'))), `04${`${varint(600_000)}00`.repeat(2)}00`, 'LIMIT_EXCEEDED'],
  [record('R', { r: 'R' }), '', 'LIMIT_EXCEEDED'],
]) {
  test(`rejects ${text.slice(0, 30)} as ${JSON.stringify(definition)}, reading or skipping`, (t) => {
    t.throws(() => read(definition, text), { instanceOf: AvroError, code });
    t.throws(() => skip(definition, text), { instanceOf: AvroError, code });
    const writerSchema = parseSchema(record('Outer', { dropped: definition }));
    t.throws(() => read(record('Outer'), text, { writerSchema }), { code, message: /^dropped/ });
  });
}

test('rejects left-over bytes, and arguments of the wrong type', (t) => {
  t.throws(() => read('int', '0202'), { code: 'INVALID_DATA', message: /1 left over/ });
  t.throws(() => decode(parseSchema('int'), '02'), { code: 'INVALID_ARGUMENT' });
  t.throws(() => encode({ type: 'int' }, 1), { code: 'INVALID_ARGUMENT', message: /parseSchema/ });
});

test('the error names the format of bytes that have an unexpected header', (t) => {
  t.throws(() => read('int', containerHeader('int')), { message: /container file.*readContainer/ });
  t.throws(() => read('int', 'c3018f5c393f1ad5757202'), {
    message: /single-object.*decodeSingleObject/,
  });
  t.throws(() => read('int', '00 00000001 02'), { message: /Confluent.*@avrokit\/registry/ });
});

test('limits can be reached, and raised', (t) => {
  t.is(read(array('null'), `${varint(1e6)}00`).length, 1e6);
  t.is(
    read(array('null'), `${varint(1e6 + 1)}00`, { limits: { maxEmptyValues: 2e6 } }).length,
    1e6 + 1,
  );
  const list = record('L', { next: ['null', 'L'] });
  const value = (length) => nest(length, null, (next) => ({ next }));
  const text = (length) => `${'02'.repeat(length - 1)}00`;
  const tooDeep = { code: 'LIMIT_EXCEEDED', message: /limits\.maxDepth/ };
  t.is(write(list, read(list, text(1000))), text(1000));
  t.throws(() => read(list, text(1001)), tooDeep);
  t.throws(() => skip(list, text(1001)), tooDeep);
  t.throws(() => write(list, value(1001)), tooDeep);
  const limits = { maxDepth: 1001 };
  t.is(encode(parseSchema(list), read(list, text(1001), { limits }), { limits }).length, 1001);
  t.throws(() => read(list, text(1e6), { limits: { maxDepth: Infinity } }), {
    code: 'LIMIT_EXCEEDED',
  });
});

test('a schema of 1,000 levels compiles', (t) => {
  const definition = nest(1000, 'int', (inner, i) =>
    i % 2 ? array(['null', inner]) : record(`R${i}`, { a: ['null', inner] }),
  );
  const text = `${'020202'.repeat(500)}02${'00'.repeat(500)}`;
  t.is(write(definition, read(definition, text)), text);
});
