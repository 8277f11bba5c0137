/**
 * Ordinary data stays on each fast path. A fallback returns the same result, so these tests watch
 * the calls that are made to the runtime. The transcoder has its own file.
 */
import { ByteReader, encode } from '@avrokit/binary';
import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { createTranscoder, JsonOutput } from '@avrokit/json-encoding/internal/node';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { createPlan } from '@avrokit/schema/internal/resolution';
import { array, enumOf, fixed, logical, map, record } from '@avrokit/testing';
import test from 'ava';
import { ExactNumber, readExactly } from '../dist/exact-number.js';

/** Runs synchronous `work`, and records the first argument and the result of a method's calls. */
function watch(owner, name, work) {
  const original = owner[name];
  const inputs = [];
  const outputs = [];
  owner[name] = function (...args) {
    inputs.push(args[0]);
    const output = original.apply(this, args);
    outputs.push(output);
    return output;
  };
  try {
    return { result: work(), inputs, outputs };
  } finally {
    owner[name] = original;
  }
}

const watchParse = (schema, text, options) =>
  watch(JSON, 'parse', () => decodeJson(schema, text, options));

/** The exact parser passes only single strings and words to `JSON.parse`, never the whole text. */
const isParsedNatively = (schema, text, options) =>
  watchParse(schema, text, options).inputs.includes(text);

const everything = record('R', {
  n: 'null',
  b: 'boolean',
  i: 'int',
  l: 'long',
  f: 'float',
  d: 'double',
  s: 'string',
  y: 'bytes',
  x: fixed('X', 1),
  e: enumOf('E', ['A']),
  a: array('int'),
  m: map('int'),
  u: ['null', record('Inner', { v: 'int' })],
});
const scalars = '"n":null,"b":true,"i":1,"l":2,"f":0.5,"d":1e+21,"s":"x","y":"a","x":"b","e":"A"';
const labelledText = `{${scalars},"a":[1],"m":{"k":1},"u":{"Inner":{"v":1}}}`;
const plainText = `{${scalars},"a":[1],"m":{"k":1},"u":{"v":1}}`;

test('ordinary text is parsed once, by JSON.parse', (t) => {
  const schema = parseSchema(everything);
  t.deepEqual(watchParse(schema, labelledText).inputs, [labelledText]);
  t.deepEqual(watchParse(schema, plainText, { plain: true }).inputs, [plainText]);
  const optional = parseSchema(record('R', { a: ['null', 'int'] }));
  t.deepEqual(watchParse(optional, '{}').inputs, ['{}']);
});

test('the search for large integers starts only after the first failure', (t) => {
  const schema = parseSchema(record('R', { d: 'double', l: 'long' }));
  const text = '{"d":100000000000000000000,"l":1}';
  t.true(isParsedNatively(schema, text));
  t.true(isParsedNatively(schema, text));
  t.is(decodeJson(schema, '{"d":1,"l":9007199254740993}').l, 9007199254740993n);
  t.false(isParsedNatively(schema, text));
  t.true(isParsedNatively(schema, '{"d":1,"l":1}'));
});

test('text of 1 MiB or more is searched before it is parsed', (t) => {
  const schema = parseSchema('double');
  t.true(isParsedNatively(schema, '100000000000000000000'.padEnd(1024 * 1024 - 1)));
  t.false(isParsedNatively(schema, '100000000000000000000'.padEnd(1024 * 1024)));
});

test('a decimal needs the exact parser only for long numbers and exponents in plain JSON', (t) => {
  const price = logical('bytes', 'decimal', { precision: 30, scale: 2 });
  const schema = parseSchema(record('R', { p: price, d: array('double'), s: 'string' }), {
    logicalTypes: standardLogicalTypes,
  });
  const text = (numbers) => `{"p":"a","d":[${numbers}],"s":"1e5 1234567890123456"}`;
  const isNative = (numbers) =>
    isParsedNatively(schema, text(numbers).replace('"a"', '19.99'), { plain: true });
  for (const numbers of ['', '1', '-1.5,2', '123456789012.45']) t.true(isNative(numbers), numbers);
  for (const numbers of ['1234567890123.56', '1,1e2', '1, -12.5E2', '\n  10e2'])
    t.false(isNative(numbers), numbers);
  t.true(isParsedNatively(schema, text('1e2')));
});

test('records, arrays and maps are converted in place', (t) => {
  const { result, outputs } = watchParse(parseSchema(everything), labelledText);
  t.is(result, outputs[0]);
  t.deepEqual([result.y, result.u], [Uint8Array.of(97), { v: 1 }]);
  for (const [definition, text, expected] of [
    [array('bytes'), '["a"]', [Uint8Array.of(97)]],
    [map('bytes'), '{"k":"a"}', { k: Uint8Array.of(97) }],
  ]) {
    const { result, outputs } = watchParse(parseSchema(definition), text);
    t.is(result, outputs[0]);
    t.deepEqual(result, expected);
  }
});

test('a plain union tries no more branches than it must', (t) => {
  const seen = [];
  const bind = ({ name }) => ({
    fromBase(base) {
      seen.push(name);
      return base;
    },
    toBase: Object,
  });
  const logicalTypes = [{ name: 'seen', baseTypes: ['record'], kind: 'object', bind }];
  const branch = (name) => record(name, { a: 'int' }, { logicalType: 'seen' });
  const branchesRead = (definition) => {
    decodeJson(parseSchema(definition, { logicalTypes }), '{"a":1}', { plain: true });
    return seen.splice(0);
  };
  t.deepEqual(branchesRead(['null', 'string', array('int'), branch('A')]), ['A']);
  t.deepEqual(branchesRead([branch('A'), branch('B')]), ['A', 'A']);
});

test('an array of ordinary numbers is printed by one call of JSON.stringify', (t) => {
  for (const [type, items, text] of [
    ['int', [0, -1, 2 ** 31 - 1], '[0,-1,2147483647]'],
    ['long', [0, -1, 2 ** 53 - 1], '[0,-1,9007199254740991]'],
    ['float', [0, -1.5, Math.fround(0.1)], '[0,-1.5,0.1]'],
    ['double', [0, -1.5, 1e21], '[0,-1.5,1e+21]'],
  ]) {
    const schema = parseSchema(array(type));
    for (const plain of [false, true]) {
      const print = () => encodeJson(schema, items, { plain });
      const { result, outputs } = watch(JSON, 'stringify', print);
      t.is(result, text);
      t.true(outputs.includes(text), type);
    }
  }
});

test('a printer is compiled once, and ordinary strings are printed without escaping', (t) => {
  const schema = parseSchema(record('R', { s: 'string', m: map('int') }));
  const s = ' !#[]~é名\ud7ff\ue000\uffff';
  for (const plain of [false, true]) {
    const print = () => encodeJson(schema, { s, m: { key: 1 } }, { plain });
    t.is(print(), `{"s":"${s}","m":{"key":1}}`);
    const { inputs } = watch(JSON, 'stringify', print);
    t.deepEqual(
      inputs.filter((input) => typeof input === 'string'),
      [],
    );
  }
});

test('an optional value is printed without inspecting it to choose a branch', (t) => {
  const inner = record('R', { a: 'int' });
  const propertiesRead = (definition) => {
    const keys = [];
    const get = (target, key) => {
      keys.push(key);
      return target[key];
    };
    encodeJson(parseSchema(definition), new Proxy({ a: 1 }, { get }));
    return keys;
  };
  t.deepEqual(propertiesRead(['null', inner]), propertiesRead(inner));
  t.deepEqual(propertiesRead([inner, 'null']), propertiesRead(inner));
});

test('an ordinary float is shortened by arithmetic', (t) => {
  const schema = parseSchema('float');
  for (const number of [0.1, -19.99, 1e-10, 1.2345678, 1e20]) {
    const { result, inputs } = watch(Number.prototype, 'toExponential', () =>
      encodeJson(schema, number),
    );
    t.deepEqual([result, inputs], [`${number}`, []]);
  }
});

test('the transcoder computes the digits of short numbers itself', (t) => {
  const output = new JsonOutput();
  // Text that comes from the runtime is copied into the output with `charCodeAt`.
  const usesRuntime = (work) => watch(String.prototype, 'charCodeAt', work).inputs.length > 0;
  for (const number of [1e-6, 0.1, -19.99, 1, 100, 0.123456789012345, 1234567.12345678, 1e15 - 1])
    t.false(
      usesRuntime(() => output.double(number)),
      `${number}`,
    );
  for (const number of [9e-7, 0.1 + 0.2, 1e15])
    t.true(
      usesRuntime(() => output.double(number)),
      `${number}`,
    );
  t.false(usesRuntime(() => output.integer(2 ** 53 - 1)));
});

test('the transcoder decodes no value whose type is unchanged', (t) => {
  const schema = parseSchema({ ...everything, fields: everything.fields.slice(1) });
  const text = plainText.replace('"n":null,', '');
  const reader = new ByteReader(encode(schema, decodeJson(schema, text, { plain: true })));
  const transcode = createTranscoder(createPlan(schema, schema), true);
  const output = new JsonOutput();
  t.deepEqual(watch(output, 'json', () => transcode(reader, output, 0)).inputs, []);
  t.is(output.take().toString(), text);
});

test('the exact parser keeps the text of a number only if a double might lose something', (t) => {
  for (const text of ['1', '-0.0', '1.0000000000000', '0.30000000000000004', '1e-7'])
    t.is(readExactly(text), Number(text));
  t.is(readExactly('9007199254740992'), 2n ** 53n);
  for (const text of ['1.00000000000000', '0.30000000000000005', '1e2', '1E2', '1e+21', '-1e+21'])
    t.deepEqual(readExactly(text), new ExactNumber(text));
});

test('a logical value with a scalar base is not printed and parsed a second time', (t) => {
  const schema = parseSchema(logical('int', 'date'), { logicalTypes: standardLogicalTypes });
  t.deepEqual(watchParse(schema, '"2024-02-29"', { plain: true }).inputs, ['"2024-02-29"']);
});
