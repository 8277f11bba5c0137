import { createHash } from 'node:crypto';
import {
  AvroError,
  canonicalForm,
  fingerprint64,
  parseSchema,
  stringifySchema,
} from '@avrokit/schema';
import { fingerprintMd5, fingerprintSha256 } from '@avrokit/schema/digests';
import { array, enumOf, fixed, hex, map, nest, randomSchema, record } from '@avrokit/testing';
import test from 'ava';
import avsc from 'avsc';

const reprint = (definition, options) =>
  JSON.parse(stringifySchema(parseSchema(definition, options)));

test('accepts JSON text, a JSON value or a bare name', (t) => {
  for (const definition of ['int', '"int"', ' {"type": "int"} ', '\ufeff"int"', { type: 'int' }]) {
    t.is(parseSchema(definition).type, 'int');
  }
});

test('qualifies names with their namespaces', (t) => {
  const schema = parseSchema(
    record(
      'a.b.O',
      { e: enumOf('E', ['X']), f: fixed('F', 1, { namespace: '' }), g: 'F', h: { type: 'E' } },
      { namespace: 'z' },
    ),
  );
  t.deepEqual(
    schema.fields.map((field) => field.type.fullName),
    ['a.b.E', 'F', 'F', 'a.b.E'],
  );
  t.is(reprint(stringifySchema(schema)).fields[1].type.namespace, '');
});

test('prints a reference to the null namespace so that a local type does not shadow it', (t) => {
  const definition = [fixed('F', 1), record('n.R', { near: fixed('F', 2), far: '.F' })];
  t.is(parseSchema(reprint(definition)).branches[1].fields[1].type.size, 1);
});

test('keeps docs, defaults, aliases and unknown attributes', (t) => {
  const definition = record(
    'R',
    {
      t: {
        is: { type: 'long', logicalType: 'x' },
        doc: 'when',
        default: 1,
        order: 'descending',
        aliases: ['u'],
        'field-id': 1,
      },
    },
    { namespace: 'n', doc: 'a record', aliases: ['Old', 'm.Older'], custom: { a: [1] } },
  );
  t.deepEqual(reprint(definition), definition);
});

test('keeps 64-bit defaults, -0 and NaN', (t) => {
  const text =
    '{"type":"record","name":"R","fields":[{"name":"n","type":"long","default":9223372036854775807},{"name":"z","type":"double","default":-0.0},{"name":"x","type":"float","default":"NaN"}]}';
  t.is(stringifySchema(parseSchema(text)), text);
});

test('allows empty types, and names that objects inherit', (t) => {
  for (const definition of [
    [],
    enumOf('E', []),
    record('constructor', { toString: 'int' }),
    fixed('_F', 0),
    record('R'),
  ]) {
    t.deepEqual(reprint(definition), definition);
  }
});

test('accepts an equivalent redefinition, and prints it once', (t) => {
  const definition = record('R', { a: fixed('F', 1), b: fixed('F', 1, { doc: 'again' }) });
  t.is(reprint(definition).fields[1].type, 'F');
});

test('resolves names from references, and prints each definition once', (t) => {
  const shared = parseSchema(record('x.C', { n: 'int' }));
  const [first, second] = ['x.A', 'x.B'].map((name) =>
    parseSchema(record(name, { c: 'x.C' }), { references: [shared] }),
  );
  t.deepEqual(reprint(['x.A', 'x.B'], { references: [first, second] }), [
    record('A', { c: record('C', { n: 'int' }) }, { namespace: 'x' }),
    record('B', { c: 'C' }, { namespace: 'x' }),
  ]);
  const other = parseSchema(record('x.C', { n: 'long' }));
  t.throws(() => parseSchema('x.A', { references: [first, other] }), {
    message: /define "x.C" differently/,
  });
});

test('applies the value options to referenced types too', (t) => {
  const references = [parseSchema(record('C', { n: 'long' }))];
  t.is(parseSchema('C', { references, long: 'bigint' }).fields[0].type.mode, 'bigint');
});

test('copies its argument, and freezes its result', (t) => {
  const definition = record('R', { a: { is: array('int'), default: [1] } });
  const schema = parseSchema(definition);
  definition.fields[0].default.push(2);
  t.deepEqual(schema.fields[0].default, [1]);
  t.true([schema, schema.fields, schema.fields[0], schema.fields[0].type].every(Object.isFrozen));
});

for (const [definition, message] of [
  [record('R', { a: 'Later', b: record('Later') }), /^fields\[0\]\.type: unknown type "Later"/],
  [record('R', { 'a-b': 'int' }), /^fields\[0\]\.name: "a-b" is not a valid name/],
  [record('R', {}, { namespace: 'db-1.t' }), /^namespace: "db-1"/],
  [record('n.int'), /primitive type/],
  [{ type: 'record', name: 'R' }, /missing "fields"/],
  [
    {
      ...record('R'),
      fields: [
        { name: 'a', type: 'int' },
        { name: 'a', type: 'int' },
      ],
    },
    /duplicate field "a"/,
  ],
  [record('R', { a: { is: 'int', order: 'up' } }), /^fields\[0\]\.order/],
  [
    record('R', { n: { is: ['null', 'int'], default: '' } }),
    /invalid default for "n": expected null or int, got string ""/,
  ],
  [record('R', { n: { is: 'int', default: 2 ** 31 } }), /invalid default/],
  [record('R', { b: { is: 'bytes', default: '\u0100' } }), /invalid default/],
  [record('R', { r: { is: 'R', default: {} } }), /invalid default/],
  [record('R', { a: fixed('F', 1), b: fixed('F', 2) }), /"F" is defined twice/],
  [enumOf('E', ['A', 'A']), /duplicate "A"/],
  [enumOf('E', ['A'], { default: 'B' }), /^default: expected one of the symbols/],
  [fixed('F', -1), /^size/],
  [['int', 'int'], /^\[1\]: the union has "int" twice/],
  [[array('int'), array('long')], /"array" twice/],
  [['int', ['long']], /cannot directly hold a union/],
  [{ type: 'map' }, /missing "values"/],
  [record('R', { a: { is: 'array', items: 'int' } }), /write "type": \{ "type": "array"/],
  [undefined, /got undefined/],
]) {
  test(`rejects ${JSON.stringify(definition)}`, (t) => {
    t.throws(() => parseSchema(definition), {
      instanceOf: AvroError,
      code: 'INVALID_SCHEMA',
      message,
    });
  });
}

test('reports the line and column of a syntax error', (t) => {
  t.throws(() => parseSchema('{\n  "type": "int",\n}'), {
    code: 'INVALID_JSON',
    message: /line 3, column 1/,
  });
});

test('lenient mode accepts any name and comments, and ignores invalid defaults', (t) => {
  const text = `// Debezium\n${JSON.stringify(record('db-1.t.R', { 'a b': { is: ['null', 'int'], default: '' } }))} /* end */`;
  t.throws(() => parseSchema(text));
  const { namespace, fields } = parseSchema(text, { lenient: true });
  t.deepEqual([namespace, fields[0].name, fields[0].default], ['db-1.t', 'a b', undefined]);
});

test('rejects invalid options', (t) => {
  for (const options of [
    { long: 'big' },
    { unions: true },
    { logicalTypes: {} },
    { limits: { maxDepht: 1 } },
    { references: [record('R')] },
  ]) {
    t.throws(() => parseSchema('int', options), { code: 'INVALID_ARGUMENT' });
  }
  t.throws(() => stringifySchema({ type: 'int' }), { message: /from parseSchema/ });
});

test('allows at most 1,000 levels of nesting by default', (t) => {
  const records = (levels) =>
    nest(levels, 'int', (inner, i) => record(`R${i}`, { a: ['null', inner] }));
  // JSON.stringify nearly overflows the stack at this depth, so the text is built directly.
  const text = nest(
    1000,
    '"int"',
    (inner, i) =>
      `{"type":"record","name":"R${i}","fields":[{"name":"a","type":["null",${inner}]}]}`,
  );
  t.is(stringifySchema(parseSchema(records(1000))), text);
  for (const definition of [records(1001), nest(1001, 'int', map)]) {
    t.throws(() => parseSchema(definition), {
      code: 'LIMIT_EXCEEDED',
      message: /limits\.maxDepth/,
    });
  }
  t.is(parseSchema(records(1001), { limits: { maxDepth: 1001 } }).name, 'R1000');
});

test('has the canonical form and fingerprints that the specification defines', (t) => {
  const schema = parseSchema({
    ...record('E', { a: { is: { type: 'int', logicalType: 'date' }, default: 1 } }),
    type: 'error',
    namespace: 'n',
  });
  const text = '{"name":"n.E","type":"record","fields":[{"name":"a","type":"int"}]}';
  t.is(canonicalForm(schema), text);
  t.is(hex(fingerprintMd5(schema)), createHash('md5').update(text).digest('hex'));
  t.is(hex(fingerprintSha256(schema)), createHash('sha256').update(text).digest('hex'));
  t.is(hex(fingerprint64(parseSchema('int'))), '8f5c393f1ad57572');
});

test('random schemas print as they were written, and have the same MD5 as in avsc', (t) => {
  for (let seed = 0; seed < 300; seed++) {
    const definition = randomSchema(seed);
    t.deepEqual(reprint(definition), definition);
    t.is(
      hex(fingerprintMd5(parseSchema(definition))),
      hex(avsc.Type.forSchema(definition).fingerprint()),
    );
  }
});

test('rejects a parsed schema as a definition', (t) => {
  for (const definition of ['int', { type: 'int', logicalType: 'date' }]) {
    t.throws(() => parseSchema(array(parseSchema(definition))), {
      message: /^items: .*references/,
    });
  }
});
