/** Plain JSON: the choice of a union's branch, and the readable forms of logical types. */
import { decode, encode } from '@avrokit/binary';
import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { plainLogicalTypes } from '@avrokit/json-encoding/internal';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { array, bytes, enumOf, fixed, hex, logical, map, record, varint } from '@avrokit/testing';
import test from 'ava';
import { read, write } from './read-and-write.js';

const plain = { plain: true, logicalTypes: standardLogicalTypes };
const price = logical('bytes', 'decimal', { precision: 40, scale: 20 });
const micros = logical('long', 'timestamp-micros');
const optional = ['null', 'int'];

function branchOf(union, text, options) {
  const value = read(union, text, { ...plain, unions: 'wrapped', ...options });
  return value === null ? 'null' : Object.keys(value)[0];
}

test('the kind of JSON selects the branch', (t) => {
  const union = ['null', 'boolean', 'long', 'string', array('int'), map('int')];
  t.deepEqual(
    ['null', 'true', '1', '9007199254740993', '1e18', '"a"', '[]', '{}'].map((text) =>
      branchOf(union, text),
    ),
    ['null', 'boolean', 'long', 'long', 'long', 'string', 'array', 'map'],
  );
  for (const [definition, text, message] of [
    [optional, '"a"', 'expected null or int, got string "a"'],
    [optional, '0.5', 'expected int, got number 0.5'],
    [['int', 'long'], '0.5', 'expected int or long, got number 0.5'],
    [['int', 'double'], 'true', 'expected int or double, got boolean true'],
    [['bytes', 'boolean'], '1', 'expected bytes or boolean, got number 1'],
    [[micros, 'boolean'], 'null', 'expected long or boolean, got null'],
  ]) {
    t.throws(() => read(definition, text, plain), { code: 'INVALID_VALUE', message });
  }
});

test('a string prefers a branch that holds text', (t) => {
  const symbols = enumOf('E', ['NaN']);
  for (const [union, text, expected] of [
    [['bytes', 'string'], '"a"', 'string'],
    [['bytes', symbols], '"NaN"', 'E'],
    [['bytes', symbols], '"a"', 'bytes'],
    [['string', symbols], '"NaN"', 'string'],
    [[symbols, 'string'], '"NaN"', 'E'],
    [['bytes', logical('int', 'date')], '"2024-02-29"', 'int'],
    [['int', 'float'], '"NaN"', 'float'],
    [['int', 'double'], '"INF"', 'double'],
    [['float', 'double'], '"Infinity"', 'float'],
    [['int', fixed('F', 1)], '"a"', 'F'],
    [[micros, 'string'], '"2024-06-01T12:00:00Z"', 'long'],
    [[micros, 'string'], '"2024-06-01 12:00:00Z"', 'string'],
    [[price, 'string'], '"1.5"', 'bytes'],
  ]) {
    t.is(branchOf(union, text), expected, text);
  }
});

test('a number goes to the first branch that holds it exactly', (t) => {
  for (const [union, choices] of [
    [
      ['double', 'long'],
      {
        double: '1 0.5 9007199254740991 -9007199254740991 1e18 1.5e300',
        long: '9007199254740992 9007199254740993 -9007199254740993 9223372036854775807',
      },
    ],
    [['long', 'double'], { long: '1 1e3 9007199254740993', double: '0.5 9223372036854775808' }],
    [
      ['float', 'int'],
      { float: '16777215 16777216 16777218 -16777216 0.1', int: '16777217 -16777217 123456790' },
    ],
    [['float', 'long'], { float: '16777216 4294967296', long: '16777217 9007199254740991' }],
    [
      ['float', 'double'],
      {
        float: '0.1 -0.0 1.2345678 16777216',
        double: '0.123456789 16777217 1e39 1e-46 9007199254740993',
      },
    ],
    [['int', 'long'], { int: '2147483647 -2147483648', long: '2147483648 -2147483649' }],
  ]) {
    for (const [expected, texts] of Object.entries(choices))
      for (const text of texts.split(' '))
        t.is(branchOf(union, text), expected, `${union}: ${text}`);
  }
});

test('a number that is parsed exactly goes to the branch that keeps its digits', (t) => {
  // A decimal in the schema makes the decoder parse long numbers and exponents exactly.
  const branchFor = (union, text) => {
    const definition = record('R', { p: ['null', price], a: union });
    return Object.keys(read(definition, `{"a":${text}}`, { ...plain, unions: 'wrapped' }).a)[0];
  };
  for (const [union, choices] of [
    [
      ['double', price],
      {
        double: '0.10000000000000000000 1.50e10 100E-2 0.0000000123e1 1.25e-7 0.30000000000000004',
        bytes: '0.10000000000000000001 9007199254740993.0 1.0000000000000001 10.0000000000000001',
      },
    ],
    [
      ['long', 'double'],
      {
        long: '1e3 9.007199254740991e15 9.007199254740993e15 1000000000000000000',
        double: '1e18 9.007199254740992e15',
      },
    ],
    [['int', 'double'], { int: '1e3' }],
    [['float', 'double'], { float: '1e-1', double: '1.23456789e0' }],
    [[price, 'double'], { double: '0.25 1e3', bytes: '0.10000000000000000001' }],
  ]) {
    for (const [expected, texts] of Object.entries(choices))
      for (const text of texts.split(' ')) t.is(branchFor(union, text), expected, text);
  }
});

test('ranks dropped properties, then rounding, then other forms, then missing fields', (t) => {
  const text = '{"x":9007199254740993,"old":1}';
  const aliased = { is: 'int', aliases: ['old'] };
  const bestFirst = [
    { x: 'long', old: 'int' },
    { x: 'long', old: 'int', absent: optional },
    { x: 'long', renamed: aliased },
    { x: 'long', old: logical('int', 'date'), absent: optional },
    { x: 'double', old: 'int' },
    { x: 'double', renamed: aliased, absent: optional },
    { x: 'float', old: 'double' },
    { x: 'float', renamed: aliased, absent: optional },
    { x: 'long' },
    {},
  ];
  const options = { unknownFields: 'ignore' };
  for (let i = 1; i < bestFirst.length; i++) {
    const better = record('Better', bestFirst[i - 1]);
    const worse = record('Worse', bestFirst[i]);
    t.is(branchOf([better, worse], text, options), 'Better', `${i}`);
    t.is(branchOf([worse, better], text, options), 'Better', `${i}`);
    t.is(branchOf([worse, record('Same', bestFirst[i])], text, options), 'Worse', `${i}`);
  }
  const [coarse, fine] = ['float', 'double'].map((x) => record(`R${x}`, { x, y: 'double' }));
  t.is(branchOf([coarse, fine], '{"x":0.123456789,"y":9007199254740993}'), 'Rdouble');
  const withAlias = record('A', { a: { is: optional, aliases: ['old'] } });
  t.is(branchOf([withAlias, record('B', { b: optional })], '{}'), 'A');
});

test('trying a branch leaves the JSON unchanged for the next branch', (t) => {
  for (const [wrap, text] of [
    [array, '["a"]'],
    [map, '{"k":"a"}'],
  ]) {
    const union = [
      record('A', { a: wrap('bytes'), b: 'int' }),
      record('B', { a: wrap('string'), b: 'boolean' }),
    ];
    t.deepEqual(read(union, `{"a":${text},"b":true}`, plain), {
      B: { a: JSON.parse(text), b: true },
    });
  }
});

test("the branch is chosen by the writer's schema", (t) => {
  const options = { ...plain, writerSchema: parseSchema(['int', 'double']), unions: 'tagged' };
  t.deepEqual(read(['long', 'double'], '1', options), { type: 'long', value: 1 });
  t.throws(() => read(['double', 'null'], '"a"', options), { code: 'INVALID_VALUE' });
  const writerSchema = parseSchema([enumOf('E', ['A']), 'string']);
  t.throws(() => read('string', '"A"', { ...plain, writerSchema }), {
    code: 'INCOMPATIBLE_SCHEMAS',
  });
});

test('a limit that is exceeded in a branch is reported as a limit', (t) => {
  const schema = parseSchema([map(array('int')), record('R', { a: array('int') })]);
  t.throws(() => decodeJson(schema, '{"a":[]}', { plain: true, limits: { maxDepth: 1 } }), {
    code: 'LIMIT_EXCEEDED',
  });
});

test('dates and times may be the stored numbers, and decimals may be numbers', (t) => {
  for (const [definition, text, expected] of [
    [logical('int', 'time-millis'), '1', '00:00:00.001'],
    [logical('long', 'time-micros'), '1', '00:00:00.000001'],
    [micros, '1e6', '1970-01-01T00:00:01.000000Z'],
    [micros, '1.7172432e16', '2514-03-05T00:00:00.000000Z'],
    [logical('long', 'local-timestamp-millis'), '1', '1970-01-01T00:00:00.001'],
    [logical('long', 'local-timestamp-micros'), '1', '1970-01-01T00:00:00.000001'],
    [logical('long', 'local-timestamp-nanos'), '1', '1970-01-01T00:00:00.000000001'],
    [logical('bytes', 'big-decimal'), '1.5', '1.5'],
    [logical('bytes', 'big-decimal'), '-0.12345678901234567891', '-0.12345678901234567891'],
    [logical('bytes', 'big-decimal'), '12345678901234567891', '12345678901234567891'],
    [array(price), '[1, 1.0000000000000001]', ['1.00000000000000000000', '1.00000000000000010000']],
  ]) {
    t.deepEqual(read(definition, text, plain), expected, text);
  }
  for (const [definition, text] of [
    [logical('string', 'uuid'), '1'],
    [price, 'true'],
    [price, '[1]'],
    [micros, 'null'],
    [micros, '["2024-06-01 12:00:00Z"]'],
  ]) {
    t.throws(() => read(definition, text, plain), { code: 'INVALID_VALUE' }, text);
  }
});

/** A logical type on `string` that returns the JSON which its plain form was asked to parse. */
function echo(name, text, accepts = () => true) {
  const fromJson = (json) => {
    if (!accepts(json)) throw new Error('not accepted');
    return json;
  };
  const bind = () => ({ fromBase: JSON.parse, toBase: JSON.stringify, plain: { fromJson } });
  const logicalTypes = [{ name, baseTypes: ['string'], kind: 'object', bind }];
  return read(logical('string', name), text, { plain: true, logicalTypes });
}

test('other spellings of a timestamp are rewritten for a type that only reads ISO 8601', (t) => {
  const rewrite = (text) => echo('timestamp-millis', `"${text}"`, (json) => json !== text);
  for (const [text, expected] of [
    ['2024/06/01 12:34', '2024-06-01T12:34'],
    ['20240601t123456', '2024-06-01T12:34:56'],
    ['2024-06-01 12:34:56,789123', '2024-06-01T12:34:56.789123'],
    ['2024-06-01 12:34:56.7 gmt', '2024-06-01T12:34:56.7Z'],
    ['2024-06-01 12:34-03', '2024-06-01T12:34-03:00'],
    ['2024-06-01 12:34 GMT+0530', '2024-06-01T12:34+05:30'],
    ['2024-06-01 12:34 -03:30 NST', '2024-06-01T12:34-03:30'],
    ['2024-06-01 12:34 +1245 CHAST', '2024-06-01T12:34+12:45'],
    ['2024-06-01T12:34Z[Etc/GMT+0]', '2024-06-01T12:34Z'],
    ['2024-06-01T12:34-0400[America/Port-au-Prince]', '2024-06-01T12:34-04:00'],
    ['+012024-06-01 12:34Z', '+012024-06-01T12:34Z'],
    ['-123456789-06-01 12:34Z', '-123456789-06-01T12:34Z'],
  ]) {
    t.is(rewrite(text), expected);
  }
  for (const text of [
    'x2024-06-01 12:34Z',
    '2024-06-01 12:34Zx',
    '2024-06-01',
    '2024-6-01 12:34Z',
    '2024-06-01_12:34Z',
    '2024-06-01 12:34:56.Z',
    '2024-06-01 12:34[Europe/Oslo]',
    '2024-06-01 12:34+02 CEST',
    '2024-06-01 12:34Z AB',
    '2024-06-01 12:34Z ABCDEF',
    '+12024-06-01 12:34Z',
    '+1234567890-06-01 12:34Z',
    '+0120240601 12:34Z',
  ]) {
    t.throws(() => rewrite(text), { code: 'INVALID_VALUE', message: /not accepted/ }, text);
  }
});

test('a custom plain form sees the original JSON first, with ordinary numbers', (t) => {
  t.is(echo('timestamp-millis', '"2024-06-01 12:34"'), '2024-06-01 12:34');
  t.is(echo('timestamp-millis', '5'), 5);
  t.is(echo('decimal', '1.5e3'), 1500);
  t.is(
    echo('decimal', '1.5e3', (json) => typeof json === 'string'),
    '1.5e3',
  );
  // A byte-order mark makes the decoder parse numbers exactly.
  for (const name of ['custom', 'timestamp-millis'])
    t.deepEqual(echo(name, '\ufeff{"a":[1e2,"x",null],"b":2}'), { a: [100, 'x', null], b: 2 });
  t.throws(() => echo('custom', '"2024-06-01 12:34"', (json) => json.includes('T')), {
    message: /not accepted/,
  });
});

test('a custom type without a plain form is text if its values are strings', (t) => {
  const custom = (name, kind, fromBase, toBase) => ({
    plain: true,
    logicalTypes: [{ name, baseTypes: ['long'], kind, bind: () => ({ fromBase, toBase }) }],
  });
  const flag = custom('flag', 'boolean', Boolean, Number);
  t.is(write(logical('long', 'flag'), true, flag), '1');
  t.is(read(logical('long', 'flag'), '1', flag), true);
  t.is(read(['string', logical('long', 'flag')], '1', flag), true);
  for (const name of ['id', 'date-id', 'update']) {
    const id = custom(name, 'string', (base) => `${typeof base} ${base}`, BigInt);
    t.is(write(logical('long', name), '9007199254740991', id), '"number 9007199254740991"');
    t.is(write(logical('long', name), '9007199254740992', id), '"bigint 9007199254740992"');
    t.is(read(logical('long', name), '"7"', id), 'number 7');
    const negated = custom(name, 'string', String, (value) => -value);
    t.is(read(logical('long', name), '7', negated), '-7');
  }
});

test('the logical types for stored data print values that the standard types reject', (t) => {
  const decimal = logical('bytes', 'decimal', { precision: 2, scale: 1 });
  for (const [definition, data, text] of [
    [decimal, '02 0f', '"1.5"'],
    [decimal, '04 3039', '"1234.5"'],
    [fixed('F', 2, { logicalType: 'decimal', precision: 2 }), 'cfc7', '"-12345"'],
    [logical('long', 'timestamp-millis'), '0a', '"1970-01-01T00:00:00.005Z"'],
    [logical('long', 'timestamp-millis'), varint(8.64e15 + 1), '"+275760-09-13T00:00:00.001Z"'],
    [logical('int', 'date'), '02', '"1970-01-02"'],
    [logical('bytes', 'decimal', { precision: 0 }), '02 61', '"a"'],
  ]) {
    const schema = parseSchema(definition, { logicalTypes: plainLogicalTypes });
    const value = decode(schema, bytes(data));
    t.is(encodeJson(schema, value, { plain: true }), text);
    t.deepEqual(hex(encode(schema, value)), hex(bytes(data)));
  }
  const options = { logicalTypes: plainLogicalTypes };
  t.is(read(logical('int', 'date'), '1', options), '1970-01-02');
  const schema = parseSchema(decimal, options);
  for (const text of ['"1.5"', '1.5'])
    t.is(hex(encode(schema, decodeJson(schema, text, { plain: true }))), '020f');
  t.throws(() => decodeJson(schema, '"1234.5"', { plain: true }), { message: /decimal\(2,1\)/ });
});
