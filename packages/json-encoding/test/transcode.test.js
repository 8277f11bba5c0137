/** The transcoder turns Avro's bytes into the same JSON text as decoding and printing would. */
import { ByteReader, createValueReader, encode } from '@avrokit/binary';
import { encodeJson } from '@avrokit/json-encoding';
import { createTranscoder, JsonOutput } from '@avrokit/json-encoding/internal/node';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { createPlan } from '@avrokit/schema/internal/resolution';
import { createRandomValues } from '@avrokit/schema/random';
import {
  array,
  bytes,
  enumOf,
  fixed,
  hex,
  logical,
  map,
  randomSchema,
  record,
  seeded,
  varint,
} from '@avrokit/testing';
import test from 'ava';

const DECLINED = { message: 'this cannot be transcoded' };

const text = (string) => varint(Buffer.byteLength(string)) + hex(Buffer.from(string));
const double = (number) => hex(Float64Array.of(number).buffer);
const float = (number) => hex(Float32Array.of(number).buffer);

function transcoderOf(writer, { reader = writer, plain = false, logicalTypes } = {}) {
  const plan = createPlan(
    parseSchema(writer),
    parseSchema(reader, { unions: 'wrapped', logicalTypes }),
  );
  return createTranscoder(plan, plain);
}

/** Transcodes hexadecimal data, which must be used up. The data starts inside a larger buffer. */
function transcode(writer, data, options = {}) {
  const reader = new ByteReader(bytes(`ff ${data}`).subarray(1), { limits: options.limits });
  const output = new JsonOutput();
  transcoderOf(writer, options)(reader, output, 0);
  if (reader.offset !== reader.bytes.length) throw new Error('some bytes were not read');
  return output.take().toString();
}

function transcodeKeys(...keys) {
  const entries = keys.map((key) => `${text(key)} 02`).join('');
  return transcode(map('int'), `${varint(keys.length)} ${entries} 00`);
}

test('every type is transcoded, in both forms of JSON', (t) => {
  const either = ['null', 'int', record('n.R', { a: 'int' }), array('int')];
  for (const [definition, data, labelled, plain = labelled] of [
    ['null', '', 'null'],
    [array('boolean'), '04 01 00 00', '[true,false]'],
    [array('int'), '08 00 01 feffffff0f ffffffff0f 00', '[0,-1,2147483647,-2147483648]'],
    ['long', varint(2 ** 53 - 1), '9007199254740991'],
    ['long', varint(2n ** 53n + 1n), '9007199254740993'],
    ['long', varint(-(2n ** 63n)), '-9223372036854775808'],
    ['float', float(0.1), '0.1'],
    ['float', float(NaN), '"NaN"'],
    ['double', double(-19.99), '-19.99'],
    ['double', double(0), '0'],
    ['double', double(-0), '-0.0'],
    ['double', double(-Infinity), '"-Infinity"'],
    ['string', '00', '""'],
    ['string', text('aé名😀'), '"aé名😀"'],
    ['string', text('\0\n\x1f "\\/\x7f\x80'), '"\\u0000\\n\\u001f \\"\\\\/\x7f\x80"'],
    ['bytes', '10 00 22 61 7f 80 bf c0 ff', '"\\u0000\\"a\x7f\x80¿Àÿ"'],
    [fixed('F', 2), 'c3a9', '"Ã©"'],
    [
      array(enumOf('E', ['A', 'BC', 'DEF', 'GHIJ'])),
      '08 06 04 02 00 00',
      '["GHIJ","DEF","BC","A"]',
    ],
    [array('int'), '00', '[]'],
    [array('int'), '04 02 04 01 02 06 00', '[1,2,3]'],
    [map('int'), '00', '{}'],
    [map('int'), '04 0261 02 0262 04 01 08 04c3a9 06 00', '{"a":1,"b":2,"é":3}'],
    [map('null'), '02 0261 00', '{"a":null}'],
    [record('R'), '', '{}'],
    [record('R', { a: 'int', b: 'string' }), '02 0278', '{"a":1,"b":"x"}'],
    [record('L', { n: ['null', 'L'] }), '02 00', '{"n":{"L":{"n":null}}}', '{"n":{"n":null}}'],
    [either, '00', 'null'],
    [either, '02 0e', '{"int":7}', '7'],
    [either, '04 0e', '{"n.R":{"a":7}}', '{"a":7}'],
    [either, '06 02 0e 00', '{"array":[7]}', '[7]'],
  ]) {
    t.is(transcode(definition, data), labelled);
    t.is(transcode(definition, data, { plain: true }), plain);
  }
});

test('logical types are readable in plain JSON only', (t) => {
  const logicalTypes = standardLogicalTypes;
  for (const [definition, data, labelled, plain] of [
    [logical('int', 'date'), '02', '1', '"1970-01-02"'],
    [
      ['null', logical('long', 'timestamp-millis')],
      '02 0a',
      '{"long":5}',
      '"1970-01-01T00:00:00.005Z"',
    ],
    [logical('bytes', 'decimal', { precision: 4, scale: 2 }), '0261', '"a"', '"0.97"'],
  ]) {
    t.is(transcode(definition, data, { logicalTypes }), labelled);
    t.is(transcode(definition, data, { logicalTypes, plain: true }), plain);
  }
});

test('projected and promoted data is transcoded', (t) => {
  const abc = record('R', { a: 'int', b: array('string'), c: 'boolean' });
  const data = '02 02 0278 00 01';
  for (const [writer, reader, input, labelled, plain = labelled] of [
    [abc, record('R', { a: 'int' }), data, '{"a":1}'],
    [abc, record('R', { b: array('string'), c: 'boolean' }), data, '{"b":["x"],"c":true}'],
    [abc, record('R', { a: 'long', c: 'boolean' }), data, '{"a":1,"c":true}'],
    [abc, record('R', { z: { is: 'boolean', aliases: ['c'] } }), data, '{"z":true}'],
    [abc, record('R'), data, '{}'],
    [map(abc), map(record('R', { c: 'boolean' })), `02 026b ${data} 00`, '{"k":{"c":true}}'],
    ['int', 'float', varint(2 ** 24 - 1), '16777215'],
    ['int', 'float', varint(2 ** 24 + 1), '16777216'],
    ['long', 'double', varint(2 ** 53 - 1), '9007199254740991'],
    ['long', 'double', varint(2n ** 53n + 1n), '9007199254740992'],
    ['float', 'double', float(0.1), '0.10000000149011612'],
    ['string', 'bytes', text('é'), '"Ã©"'],
    ['bytes', 'string', text('é'), '"é"'],
    ['int', ['null', 'long'], '02', '{"long":1}', '1'],
    [['string', 'int'], 'int', '02 02', '1'],
    [enumOf('E', ['A', 'B']), enumOf('E', ['C', 'A'], { default: 'C' }), '02', '"C"'],
  ]) {
    t.is(transcode(writer, input, { reader }), labelled);
    t.is(transcode(writer, input, { reader, plain: true }), plain);
  }
});

test('a map with a key that is all digits is declined', (t) => {
  for (const digit of '0123456789') {
    for (const key of [digit, `1${digit}`, `${digit}1`])
      t.throws(() => transcodeKeys('a', key), DECLINED, key);
  }
  for (const key of ['', '/', ':', '/1', '1/', ':1', '1:', '1a1', '-1', '1.5', '°'])
    t.is(transcodeKeys('a', key), `{"a":1,"${key}":1}`);
});

test('a map with a repeated key is declined', (t) => {
  t.throws(() => transcodeKeys('ab', 'c', 'ab'), DECLINED);
  t.throws(() => transcodeKeys('', ''), DECLINED);
  t.throws(() => transcode(map('int'), '02 0261 02 02 0261 04 00'), DECLINED);
  t.is(transcodeKeys('ab', 'ba', 'aa', 'a', 'bb'), '{"ab":1,"ba":1,"aa":1,"a":1,"bb":1}');
  t.is(transcodeKeys('', '\0'), '{"":1,"\\u0000":1}');
});

test('a map with more than 64 keys is declined', (t) => {
  const keys = Array.from({ length: 64 }, (_, i) => `key${i}`);
  t.is(transcodeKeys(...keys), `{${keys.map((key) => `"${key}":1`)}}`);
  t.throws(() => transcodeKeys(...keys, 'more'), DECLINED);
});

test('invalid UTF-8 is declined', (t) => {
  for (const data of ['02 80', '04 ff61', '04 61c3', '04 c080', '06 eda080'])
    t.throws(() => transcode('string', data), DECLINED, data);
  t.throws(() => transcode(map('int'), '02 02ff 02 00'), DECLINED);
  const between = record('R', { a: 'bytes', b: 'string', c: fixed('F', 1) });
  t.is(transcode(between, '02ff 04c3a9 ff'), '{"a":"ÿ","b":"é","c":"ÿ"}');
});

test('values that take no bytes are declined', (t) => {
  for (const empty of ['null', fixed('F', 0), record('Empty')]) {
    t.is(transcoderOf(array(empty)), undefined);
    t.is(transcoderOf(record('R', { a: 'int', empty })), undefined);
  }
  const writer = record('R', { skipped: array('null'), a: 'int' });
  const reader = record('R', { a: 'int' });
  t.is(transcode(writer, '00 02', { reader }), '{"a":1}');
  t.throws(() => transcode(writer, '02 00 02', { reader }), DECLINED);
});

test('a reader that reorders fields, adds fields or converts a record has no transcoder', (t) => {
  const writer = record('R', { a: 'int', b: 'int' });
  for (const fields of [
    { b: 'int', a: 'int' },
    { a: 'int', b: 'int', c: { is: 'int', default: 1 } },
  ]) {
    t.is(transcoderOf(writer, { reader: record('R', fields) }), undefined);
  }
  const bind = () => ({ fromBase: String, toBase: Object });
  const logicalTypes = [{ name: 'pair', baseTypes: ['record'], kind: 'string', bind }];
  t.is(transcoderOf({ ...writer, logicalType: 'pair' }, { logicalTypes }), undefined);
});

test('a symbol or a branch that the reader lacks is declined', (t) => {
  t.throws(
    () => transcode(enumOf('E', ['A', 'B']), '02', { reader: enumOf('E', ['A']) }),
    DECLINED,
  );
  t.throws(() => transcode(['string', 'int'], '00 00', { reader: 'int' }), DECLINED);
});

test('a stack overflow while compiling means no transcoder, and other errors are thrown', (t) => {
  const endless = { kind: 'map' };
  endless.values = endless;
  t.is(createTranscoder(endless, false), undefined);
  t.throws(() => createTranscoder({ kind: 'map' }, false), { instanceOf: TypeError });
});

test('each record, array and map counts as one level of nesting', (t) => {
  const limits = { maxDepth: 2 };
  for (const [wrap, wrapData, expected] of [
    [(type, level) => record(`R${level}`, { a: type }), (data) => data, '{"a":{"a":1}}'],
    [array, (data) => `02 ${data} 00`, '[[1]]'],
    [map, (data) => `02 0261 ${data} 00`, '{"a":{"a":1}}'],
    [(type) => [array(type)], (data) => `00 02 ${data} 00`, '{"array":[{"array":[1]}]}'],
  ]) {
    const definition = wrap(wrap('int', 1), 2);
    const data = wrapData(wrapData('02'));
    t.is(transcode(definition, data, { limits }), expected);
    t.throws(() => transcode(wrap(definition, 3), wrapData(data), { limits }), {
      code: 'LIMIT_EXCEEDED',
    });
  }
});

/** Whether a schema has an array item or a field that takes no bytes. */
function hasEmptyValues(schema, seen = new Set()) {
  if (seen.has(schema)) return false;
  seen.add(schema);
  const counted = schema.fields?.map(({ type }) => type) ?? (schema.items ? [schema.items] : []);
  const others = schema.branches ?? (schema.values ? [schema.values] : []);
  return (
    counted.some(
      ({ type, size, fields }) => type === 'null' || size === 0 || fields?.length === 0,
    ) || [...counted, ...others].some((inner) => hasEmptyValues(inner, seen))
  );
}

test('random data is transcoded, and damaged data never gives different text', (t) => {
  let compared = 0;
  for (let seed = 0; seed < 400; seed++) {
    const schema = parseSchema(randomSchema(seed), { unions: 'wrapped' });
    const plain = seed % 2 === 0;
    const transcoder = createTranscoder(createPlan(schema, schema), plain);
    t.is(transcoder === undefined, hasEmptyValues(schema), `seed ${seed}`);
    const read = createValueReader(schema);
    const next = createRandomValues(schema, { seed });
    const { below } = seeded(seed);
    const output = new JsonOutput();
    for (let i = 0; transcoder && i < 20; i++) {
      const message = encode(schema, next()).slice();
      const isDamaged = i % 2 === 1;
      if (isDamaged) message[below(message.length)] = below(256);
      const byValue = () => encodeJson(schema, read(new ByteReader(message)), { plain });
      try {
        transcoder(new ByteReader(message), output, 0);
      } catch (error) {
        output.length = 0;
        if (error.message !== DECLINED.message) t.throws(byValue, undefined, error.message);
        else if (!isDamaged) t.regex(byValue(), /[{,]"\d+":/, `seed ${seed}`);
        continue;
      }
      t.is(output.take().toString(), byValue());
      compared++;
    }
  }
  t.true(compared > 2000);
});

test('numbers are spelled as JavaScript spells them', (t) => {
  const { below } = seeded(1);
  const numbers = [
    1e-6,
    9.99e-7,
    1e15,
    999999999999999.9,
    0.1 + 0.2,
    1e8,
    99_999_999,
    2 ** 53 - 1,
    9007199199999999,
    1e21,
    5e-324,
    0.9999999999999999,
  ];
  for (let i = 0; i < 20_000; i++)
    numbers.push(Number(`${below(2) ? '-' : ''}${1 + below(10 ** below(18))}e${below(30) - 24}`));
  const output = new JsonOutput();
  for (const number of numbers) {
    output.double(number);
    output.byte(0x20);
    if (Number.isSafeInteger(number)) output.integer(number);
    output.byte(0x0a);
  }
  t.is(
    output.take().toString(),
    numbers.map((number) => `${number} ${Number.isSafeInteger(number) ? number : ''}\n`).join(''),
  );
});

test('the output grows wherever a value crosses the end of its buffer', (t) => {
  const initialSize = 64 * 1024;
  const filler = ' '.repeat(20_000);
  const printTrue = transcoderOf('boolean');
  const printSymbol = transcoderOf(enumOf('E', ['SYMBOLS']));
  for (const [append, expected] of [
    [(output) => output.byte(0x2c), ','],
    [(output) => printTrue(new ByteReader(bytes('01')), output, 0), 'true'],
    [(output) => printSymbol(new ByteReader(bytes('00')), output, 0), '"SYMBOLS"'],
    [(output) => output.json('"名名名名"'), '"名名名名"'],
    [(output) => output.integer(-9007199254740991), '-9007199254740991'],
    [(output) => output.integer(2n ** 62n), '4611686018427387904'],
    [(output) => output.double(-0.000125), '-0.000125'],
    [(output) => output.string(bytes('ff0001'), 1, 3, false), '"\\u0000\\u0001"'],
  ]) {
    for (let free = 0; free <= 20; free++) {
      const output = new JsonOutput();
      output.json(filler);
      output.length = initialSize - free;
      append(output);
      const taken = output.take();
      t.is(taken.subarray(initialSize - free).toString(), expected);
      t.true(taken.subarray(0, filler.length).toString() === filler);
    }
  }
  const long = 'é\n'.repeat(100_000);
  t.true(transcode('string', text(long)) === JSON.stringify(long));
});

test('taken output is not overwritten by later output', (t) => {
  const output = new JsonOutput();
  output.integer(12);
  const first = output.take();
  output.integer(3);
  t.deepEqual([first.toString(), output.take().toString()], ['12', '3']);
});
