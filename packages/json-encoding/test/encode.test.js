/** What `encodeJson` prints and rejects for each type. */
import { encodeJson } from '@avrokit/json-encoding';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { array, bytes, enumOf, fixed, logical, map, record, warningsOf } from '@avrokit/testing';
import test from 'ava';
import { write } from './read-and-write.js';

test('prints each type', (t) => {
  const withDefaults = record('R', { a: { is: 'int', default: 5 }, toString: ['null', 'int'] });
  for (const [definition, value, text, options] of [
    [array('boolean'), [true, false], '[true,false]'],
    [array('string'), [], '[]'],
    [array('int'), [], '[]'],
    [array('long'), [1, 2n], '[1,2]'],
    [array('float'), [0.1, 16777217], '[0.1,16777216]'],
    [array('float'), [1, -0], '[1,-0.0]'],
    [array('float'), [0.1, NaN, -Infinity], '[0.1,"NaN","-Infinity"]'],
    [array('double'), [1, -0], '[1,-0.0]'],
    [array('double'), [1, Infinity], '[1,"Infinity"]'],
    [map('int'), {}, '{}'],
    [map('int'), { '"': 1, b: 2 }, '{"\\"":1,"b":2}'],
    [enumOf('E', ['A', 'B']), 'B', '"B"'],
    [record('R'), {}, '{}'],
    [withDefaults, { extra: 1 }, '{"a":5,"toString":null}'],
    [withDefaults, { toString: 2, a: 0 }, '{"a":0,"toString":{"int":2}}'],
    [array(['int', 'null']), [1, null], '[{"int":1},null]'],
    [array(['null', 'int']), [1, null], '[1,null]', { plain: true }],
    [['null', 'int'], { int: 1 }, '{"int":1}', { unions: 'wrapped' }],
    [array(logical('int', 'date')), ['1970-01-02'], '[1]', { logicalTypes: standardLogicalTypes }],
  ]) {
    t.is(write(definition, value, options), text);
  }
});

test('an array of a logical type is converted even if its values are numbers', (t) => {
  const bind = () => ({ fromBase: (base) => base / 100, toBase: (value) => value * 100 });
  const logicalTypes = [{ name: 'cents', baseTypes: ['int'], kind: 'number', bind }];
  t.is(write(array(logical('int', 'cents')), [1, 2], { logicalTypes }), '[100,200]');
});

test('escapes what JSON requires, and replaces lone surrogates', (t) => {
  for (const [value, text] of [
    ['\0', '"\\u0000"'],
    ['a\x1f', '"a\\u001f"'],
    ['"', '"\\""'],
    ['\\', '"\\\\"'],
    ['\ud800', '"\ufffd"'],
    ['\udfff', '"\ufffd"'],
    ['\udc00😀\ud800', '"\ufffd😀\ufffd"'],
  ]) {
    t.is(write('string', value), text);
  }
});

test('prints bytes of any length', (t) => {
  for (const length of [0, 8191, 8192, 8193, 16_385, 300_000]) {
    const data = Buffer.alloc(length, 'abcdefg');
    t.true(write('bytes', data) === `"${data}"`, `${length} bytes`);
  }
});

test('prints floats with the fewest digits, at every magnitude', (t) => {
  for (const text of '1e-45 3e-45 1e-40 1.1754944e-38 -1e-30 0.3 10.0000105 1e+30'.split(' '))
    t.is(write('float', Number(text)), text);
});

test('rejects a value of the wrong type, and says where it is', (t) => {
  const always = () => ({ fromBase: String, toBase: () => 1 });
  const logicalTypes = [{ name: 'any', baseTypes: ['int'], kind: 'string', bind: always }];
  for (const [definition, value, options] of [
    ['null', 0],
    ['boolean', 0],
    ['int', 2 ** 31],
    ['int', 0.5],
    ['long', 2 ** 53],
    ['long', 2n ** 63n],
    ['float', 1e39],
    ['float', '1'],
    ['double', '1'],
    ['string', 1],
    ['bytes', [1]],
    [fixed('F', 2), bytes('00')],
    [enumOf('E', ['A']), 'B'],
    [array('int'), { length: 0 }],
    [map('int'), []],
    [record('R'), []],
    [record('R', { a: 'int' }), {}],
    [record('R', { a: 'int' }), { a: 1, b: 2 }, { unknownFields: 'error' }],
    [record('R', { a: { is: 'int', default: 1 } }), { a: null }],
    [['int', 'string'], true],
  ]) {
    const message = /^\[0\].*: (expected|record R has no|missing)/;
    t.throws(() => write(array(definition), [value], options), { code: 'INVALID_VALUE', message });
  }
  t.throws(() => write(logical('int', 'any'), undefined, { logicalTypes }), {
    code: 'INVALID_VALUE',
  });
});

test('reports a value that changes while it is being printed', (t) => {
  const values = ['wrong'];
  const changing = Object.defineProperty({}, 'a', { get: () => values.pop() ?? 1 });
  t.throws(() => write(record('R', { a: 'int' }), changing), {
    code: 'INVALID_VALUE',
    message: 'the value changed while it was being encoded',
  });
});

test('each record, array and map counts as one level of nesting', (t) => {
  const options = { limits: { maxDepth: 2 } };
  for (const [wrap, wrapValue] of [
    [(type, level) => record(`R${level}`, { a: type }), (a) => ({ a })],
    [map, (a) => ({ a })],
    [array, (item) => [item]],
    [array, (item) => [Array.isArray(item) ? [] : item, item]],
  ]) {
    const definition = wrap(wrap('int', 1), 2);
    const value = wrapValue(wrapValue(1));
    t.is(write(definition, value, options), JSON.stringify(value));
    t.throws(() => write(wrap(definition, 3), wrapValue(value), options), {
      code: 'LIMIT_EXCEEDED',
    });
  }
});

test('indents nested and empty values', (t) => {
  t.is(
    write(array(map(array('string'))), [{}, { a: ['\\', '"{'], b: [] }], { pretty: true }),
    '[\n  {},\n  {\n    "a": [\n      "\\\\",\n      "\\"{"\n    ],\n    "b": []\n  }\n]',
  );
});

test.serial('checks its arguments', async (t) => {
  t.throws(() => encodeJson({ type: 'int' }, 1), { code: 'INVALID_ARGUMENT' });
  t.deepEqual(await warningsOf(() => encodeJson(parseSchema('int'), 1, { colour: 1 })), [
    'encodeJson ignores the unknown option "colour". It takes plain, pretty, limits.',
  ]);
});
