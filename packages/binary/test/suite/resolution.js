import { createDecoder } from '@avrokit/binary';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { array, bytes, enumOf, fixed, map, record, varint } from '@avrokit/testing';
import test from 'ava';

const decoder = (writer, reader, options) =>
  createDecoder(parseSchema(reader, options), { writerSchema: parseSchema(writer) });
const resolve = (writer, reader, text, options) => decoder(writer, reader, options)(bytes(text));

for (const [name, writer, reader, text, expected, options] of [
  ['int to long', 'int', 'long', '06', 3n, { long: 'bigint' }],
  ['int to float', 'int', 'float', varint(2 ** 24 + 1), 2 ** 24],
  ['int to double', 'int', 'double', '06', 3],
  [
    'long to float, rounding once',
    'long',
    'float',
    varint(2n ** 60n + 2n ** 36n + 1n),
    2 ** 60 + 2 ** 37,
  ],
  ['long to double', 'long', 'double', varint(2n ** 60n), 2 ** 60],
  ['float to double', array('float'), array('double'), '02 cdcccc3d 00', [Math.fround(0.1)]],
  ['string to bytes', 'string', 'bytes', '04c3a9', bytes('c3a9')],
  ['bytes to string', 'bytes', 'string', '04c3a9', 'é'],
  ['map values', map('int'), map(['null', 'double']), '02 0261 02 00', { a: 1 }],
  ['another namespace', record('v1.R', { x: 'int' }), record('v2.R', { x: 'int' }), '06', { x: 3 }],
  [
    'aliases',
    record('Old', { a: 'int' }),
    record('New', { b: { is: 'int', aliases: ['a'] } }, { aliases: ['Old'] }),
    '06',
    { b: 3 },
  ],
  [
    'a name before an alias',
    record('R', { a: 'int' }),
    record('R', { b: { is: 'int', aliases: ['a'], default: 0 }, a: 'int' }),
    '06',
    { b: 0, a: 3 },
  ],
  ['a fixed by alias', fixed('A', 1), fixed('B', 1, { aliases: ['A'] }), '07', bytes('07')],
  ['reordered symbols', enumOf('E', ['A', 'B']), enumOf('E', ['B', 'A']), '00', 'A'],
  [
    "an enum's default",
    enumOf('E', ['A', 'B']),
    enumOf('E', ['U', 'A'], { default: 'U' }),
    '02',
    'U',
  ],
  ['the exact branch before a promotion', 'int', ['double', 'int'], '06', { int: 3 }],
  ['the first promotion', 'int', ['string', 'double', 'long'], '06', { double: 3 }],
  [
    'the full name before the short one',
    record('b.R'),
    [record('a.R'), record('b.R')],
    '',
    { 'b.R': {} },
  ],
  [
    'an alias before the short name',
    record('b.R'),
    [record('a.R'), record('N', {}, { aliases: ['b.R'] })],
    '',
    { N: {} },
  ],
  ['two unions', ['int', 'null', 'string'], ['null', 'bytes', 'long'], '04 0261', bytes('61')],
  [
    'a default of a later branch',
    record('R'),
    record('R', { s: { is: ['string', 'null'], default: null } }),
    '',
    { s: null },
  ],
  [
    'a default of bytes',
    record('R'),
    record('R', { b: { is: 'bytes', default: '\u00ff\u0000' } }),
    '',
    { b: bytes('ff00') },
  ],
  [
    'a default of 64 bits',
    record('R'),
    '{"type":"record","name":"R","fields":[{"name":"n","type":"long","default":9223372036854775807}]}',
    '',
    { n: 2n ** 63n - 1n },
  ],
  [
    'a default that omits a field',
    record('R'),
    record('R', {
      p: { is: record('P', { x: { is: 'float', default: 'Infinity' } }), default: {} },
    }),
    '',
    { p: { x: Infinity } },
  ],
  [
    'a logical default',
    record('R'),
    record('R', { d: { is: { type: 'int', logicalType: 'date' }, default: -1 } }),
    '',
    { d: '1969-12-31' },
    { logicalTypes: standardLogicalTypes },
  ],
  [
    'recursion',
    record('L', { v: 'int', next: ['null', 'L'] }),
    record('L', { next: ['L', 'null'], v: 'double' }),
    '02 02 04 00',
    { next: { next: null, v: 2 }, v: 1 },
  ],
  [
    'a projection',
    record('R', {
      a: 'string',
      b: map(array('double')),
      c: ['null', 'long', record('I', { x: 'boolean' })],
      keep: 'int',
      d: fixed('F', 2),
      e: enumOf('E', ['A']),
      f: 'float',
    }),
    record('R', { keep: 'int' }),
    '02ff 02 0261 00 00 0401 06 0102 00 00000000',
    { keep: 3 },
  ],
]) {
  test(`resolves ${name}`, (t) => {
    const value = resolve(writer, reader, text, options);
    t.deepEqual(value, expected);
    t.deepEqual(Object.keys(value), Object.keys(expected));
  });
}

test('a projection skips long strings, padded varints and wide runs of fields', (t) => {
  const reader = record('R', { keep: 'int' });
  for (const [type, text] of [
    ...[63, 64, 8191, 8192].map((length) => ['bytes', varint(length) + '80'.repeat(length)]),
    ['int', 'ffffffff0f'],
    ['int', '808080808000'],
    ['long', 'ffffffffffffffffff01'],
    [enumOf('E', ['A']), '8000'],
    [['null', 'float'], '8200 00000000'],
  ]) {
    t.deepEqual(
      resolve(
        record('R', { before: 'boolean', dropped: type, keep: 'int' }),
        reader,
        `01 ${text} 06`,
      ),
      { keep: 3 },
    );
  }
  const wide = Object.fromEntries(Array.from({ length: 250 }, (_, i) => [`f${i}`, 'int']));
  t.deepEqual(resolve(record('R', { ...wide, keep: 'int' }), reader, `${'8001'.repeat(250)}06`), {
    keep: 3,
  });
});

test('a mutable default is fresh each time', (t) => {
  const decode = decoder(
    record('R'),
    record('R', { m: { is: map(array('bytes')), default: { k: ['a'] } } }),
  );
  const { m } = decode(bytes(''));
  m.k[0][0] = 0;
  m.k.push(1);
  m.other = [];
  t.deepEqual(decode(bytes('')), { m: { k: [bytes('61')] } });
});

test('a missing branch or symbol fails only when it occurs', (t) => {
  const incompatible = { code: 'INCOMPATIBLE_SCHEMAS' };
  t.is(resolve(['null', 'int'], 'int', '0206'), 3);
  t.throws(() => resolve(['null', 'int'], 'int', '00'), incompatible);
  const decode = decoder(
    record('R', { e: enumOf('E', ['A', 'B']) }),
    record('R', { e: enumOf('E', ['A']) }),
  );
  t.deepEqual(decode(bytes('00')), { e: 'A' });
  t.throws(() => decode(bytes('02')), {
    ...incompatible,
    message: /^e: the reader lacks the symbol "B"/,
  });
  const optional = decoder(['null', record('R')], ['null', record('R', { x: 'int' })]);
  t.is(optional(bytes('00')), null);
  t.throws(() => optional(bytes('02')), { ...incompatible, message: /^x: / });
});

test('schemas that can never match fail before any data is read', (t) => {
  t.throws(() => decoder(record('R', { a: array('long') }), record('R', { a: array('int') })), {
    code: 'INCOMPATIBLE_SCHEMAS',
    message: /^a\[\]: the writer has long/,
  });
});
