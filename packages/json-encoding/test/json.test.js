import { decode, encode } from '@avrokit/binary';
import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { checkCompatibility, parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import {
  array,
  bytes,
  enumOf,
  fixed,
  map,
  mutateSchema,
  nest,
  randomSchema,
  record,
  seeded,
} from '@avrokit/testing';
import test from 'ava';
import avsc from 'avsc';
import { read, write } from './read-and-write.js';

const logicalTypes = standardLogicalTypes;
const plain = { plain: true, logicalTypes };
const foo = ['null', 'string', record('Foo', { a: 'int' })];
const millis = { type: 'long', logicalType: 'timestamp-millis' };
const decimal = { type: 'bytes', logicalType: 'decimal', precision: 4, scale: 2 };

for (const [definition, value, text, options] of [
  [foo, null, 'null'],
  [foo, 'a', '{"string":"a"}'],
  [foo, { a: 1 }, '{"Foo":{"a":1}}'],
  [[enumOf('n.E', ['A']), 'string'], { 'n.E': 'A' }, '{"n.E":"A"}'],
  [
    array('long'),
    [2n ** 63n - 1n, -(2n ** 53n) - 1n, 2 ** 53 - 1],
    '[9223372036854775807,-9007199254740993,9007199254740991]',
  ],
  ['long', 9007199254740993n, '9007199254740993'],
  [
    array('double'),
    [NaN, Infinity, -Infinity, -0, 1e21, 0.1, 1e20],
    '["NaN","Infinity","-Infinity",-0.0,1e+21,0.1,100000000000000000000]',
  ],
  [
    array('float'),
    [0.1, 3.4028235e38, 1e-45, 16777216, -1.5, 0].map(Math.fround),
    '[0.1,3.4028235e+38,1e-45,16777216,-1.5,0]',
  ],
  ['bytes', bytes('00ff22'), '"\\u0000ÿ\\""'],
  [fixed('F', 1), bytes('61'), '"a"'],
  ['string', '\ufeff"\\\n😀', '"\ufeff\\"\\\\\\n😀"'],
  [map('boolean'), JSON.parse('{"__proto__":true,"b":false}'), '{"__proto__":true,"b":false}'],
  [
    record('R', JSON.parse('{"__proto__":"int"}')),
    JSON.parse('{"__proto__":1}'),
    '{"__proto__":1}',
  ],
  [[millis, 'null'], new Date(5), '{"long":5}', { logicalTypes }],
  [[millis, 'null'], new Date(5), '"1970-01-01T00:00:00.005Z"', plain],
  [decimal, '1.28', '"\\u0000\u0080"', { logicalTypes }],
  [decimal, '1.28', '"1.28"', plain],
  [{ type: 'long', logicalType: 'time-micros' }, '00:00:00.000001', '"00:00:00.000001"', plain],
  [
    fixed('D', 12, { logicalType: 'duration' }),
    { months: 1, days: 2, milliseconds: 3 },
    '{"months":1,"days":2,"milliseconds":3}',
    plain,
  ],
  [foo, { a: 2 }, '{"a":2}', plain],
  [
    array(['float', 'double', 'long']),
    [{ float: 0.5 }, { double: 0.123456789012 }, { long: 2n ** 60n + 1n }],
    '[0.5,0.123456789012,1152921504606846977]',
    plain,
  ],
  [['double', 'bytes', 'string'], 'NaN', '"NaN"', plain],
  [
    [record('A', { x: 'int' }), record('B', { x: 'int', y: 'int' })],
    { B: { x: 1, y: 2 } },
    '{"x":1,"y":2}',
    plain,
  ],
]) {
  test(`${JSON.stringify(definition)} has the text ${text}`, (t) => {
    t.is(write(definition, value, options), text);
    t.deepEqual(read(definition, text, options), value);
  });
}

test('a float prints as the shortest text that reads back the same', (t) => {
  const { below } = seeded(3);
  const random = Array.from(
    { length: 20_000 },
    () => new Float32Array(Uint32Array.of(below(0x7f800000)).buffer)[0],
  );
  const schema = parseSchema('float');
  const wrong = [...random, ...Array.from({ length: 277 }, (_, i) => 2 ** (i - 149))].filter(
    (float) => {
      const number = Number(encodeJson(schema, float));
      const digits = number.toExponential().replace(/\.|e.*/g, '').length;
      return (
        Math.fround(number) !== float ||
        (digits > 1 && Math.fround(Number(float.toPrecision(digits - 1))) === float)
      );
    },
  );
  t.deepEqual(wrong, []);
});

test('accepts fields in any order, missing fields with defaults, and short labels', (t) => {
  const definition = record('R', {
    a: 'int',
    b: { is: ['int', 'long'], default: 2 },
    c: ['null', 'int'],
    d: [record('n.X'), 'null'],
  });
  t.deepEqual(read(definition, '{"d": {"X": {}}, "a": 1}'), {
    a: 1,
    b: { int: 2 },
    c: null,
    d: {},
  });
  t.throws(() => read([record('a.X'), record('b.X')], '{"X":{}}'), {
    message: /expected a.X or b.X/,
  });
});

test('errors name the field', (t) => {
  const definition = record('R', { a: array(map(['null', 'int'])) });
  for (const [text, message] of [
    ['{"a":[{"k":{"int":1.5}}]}', 'a[0]["k"]: expected int, got number 1.5'],
    ['{"a":[{"k":1}]}', /^a\[0\]\["k"\]: expected null or int, labelled like \{"int": …\}/],
    ['{"a":[],"b":1}', 'b: record R has no such field'],
    ['{}', 'a: expected array, got undefined'],
    ['{"a":[}', /line 1, column 7/],
  ]) {
    t.throws(() => read(definition, text), { message });
  }
  t.throws(() => write(definition, { a: [{ k: '1' }] }), {
    message: 'a[0]["k"]: expected null or int, got string "1"',
  });
  for (const text of ['9223372036854775808', '1e19', '1.5'])
    t.throws(() => read('long', text), { code: 'INVALID_VALUE' });
});

test('limits nesting when encoding and when decoding', (t) => {
  const list = record('L', { n: ['null', 'L'] });
  const value = (levels) => nest(levels, null, (n) => ({ n }));
  t.is(write(list, read(list, write(list, value(1000))), plain), JSON.stringify(value(1000)));
  t.throws(() => write(list, value(1001)), { code: 'LIMIT_EXCEEDED' });
  t.throws(() => read(list, JSON.stringify(value(1001)), plain), { code: 'LIMIT_EXCEEDED' });
});

test('does not try every combination of plain branches', (t) => {
  const definition = [
    record('A', {
      next: ['null', 'A', record('B', { next: ['null', 'A', 'B'], b: 'int' })],
      a: 'int',
    }),
    'B',
  ];
  const text = JSON.stringify(nest(60, null, (next) => ({ next, b: 1 })));
  t.is(write(definition, read(definition, text, plain), plain), text);
});

test('indents without touching strings or numbers', (t) => {
  const value = { 'a,{"': ['[]\\', ':'], b: [] };
  t.is(write(map(array('string')), value, { pretty: true }), JSON.stringify(value, null, 2));
  t.is(write(array('long'), [2n ** 62n], { pretty: true }), '[\n  4611686018427387904\n]');
});

test('random values survive a round trip, and avsc reads their text as the same bytes', (t) => {
  for (let seed = 0; seed < 300; seed++) {
    const definition = randomSchema(seed);
    const schema = parseSchema(definition);
    const value = createRandomValues(schema, { seed })();
    const text = encodeJson(schema, value);
    t.deepEqual(decodeJson(schema, text), value);
    if (/\d{16}[,\]}]|^-?\d{16,}$/.test(text)) continue;
    const type = avsc.Type.forSchema(definition, { wrapUnions: true });
    t.deepEqual(decode(schema, type.toBuffer(type.fromString(text))), value, `seed ${seed}`);
  }
});

test('schema resolution gives the same result for JSON as for binary', (t) => {
  const outcome = (work) => {
    try {
      return work();
    } catch (error) {
      return /UTF-8/.test(error.message) || error.code;
    }
  };
  for (let seed = 0; seed < 600; seed++) {
    const writerSchema = parseSchema(randomSchema(seed));
    const reader = outcome(() => parseSchema(mutateSchema(randomSchema(seed), seed)));
    if (
      reader === 'INVALID_SCHEMA' ||
      checkCompatibility({ reader, writer: writerSchema }).length > 1
    )
      continue;
    const value = createRandomValues(writerSchema, { seed })();
    t.deepEqual(
      outcome(() => decodeJson(reader, encodeJson(writerSchema, value), { writerSchema })),
      outcome(() => decode(reader, encode(writerSchema, value), { writerSchema })),
      `seed ${seed}`,
    );
  }
});

test('plain JSON rounds a number only if no branch holds it', (t) => {
  t.deepEqual(read(['float', 'long'], '1700000000000', plain), { long: 1_700_000_000_000 });
  t.deepEqual(
    read(
      [record('A', { x: 'double' }), record('B', { x: 'long' })],
      '{"x":9007199254740993}',
      plain,
    ),
    { B: { x: 9007199254740993n } },
  );
  t.deepEqual(read(['int', 'float'], '0.123456789012', plain), {
    float: Math.fround(0.123456789012),
  });
});

test('tagged unions and Buffers are encoded and decoded', (t) => {
  const options = { unions: 'tagged', bytes: 'buffer' };
  const value = { type: 'F', value: Buffer.from('a') };
  t.is(write(['bytes', fixed('F', 1)], value, options), '{"F":"a"}');
  t.deepEqual(read(['bytes', fixed('F', 1)], '{"F":"a"}', options), value);
  t.deepEqual(read(['int', 'double'], '0.5', { ...options, plain: true }), {
    type: 'double',
    value: 0.5,
  });
});
