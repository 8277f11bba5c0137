import { runInNewContext } from 'node:vm';
import { parseSchema, standardLogicalTypes, validate } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import { array, enumOf, fixed, map, nest, randomSchema, record } from '@avrokit/testing';
import test from 'ava';

const problems = (definition, value, options) => validate(parseSchema(definition, options), value);

test('lists every problem with its path', (t) => {
  const definition = record('O', {
    items: array(record('I', { price: 'double' })),
    tags: map('int'),
    id: 'long',
  });
  t.deepEqual(
    problems(definition, { items: [{ price: 1 }, { price: '9.99' }], tags: { 'a b': 1.5 } }),
    [
      { path: 'items[1].price', message: 'expected double, got string "9.99"' },
      { path: 'tags["a b"]', message: 'expected int, got number 1.5' },
      { path: 'id', message: 'expected long, got undefined' },
    ],
  );
});

test('rejects values that cannot be encoded without loss', (t) => {
  for (const [definition, value] of [
    ['int', 2 ** 31],
    ['long', 2 ** 53],
    ['long', 2n ** 63n],
    ['float', 1e39],
    ['bytes', new Uint16Array(1)],
    [fixed('F', 2), new Uint8Array(3)],
    [enumOf('E', ['A']), 'toString'],
    [map('int'), new Map([['a', 1]])],
    [record('R', { a: ['null', 'int'] }), Promise.resolve({ a: 1 })],
    [record('R', { constructor: 'string' }), {}],
    [['int', 'long'], { int: 1, long: 2 }],
    [array('int'), new Array(1)],
  ]) {
    t.is(problems(definition, value).length, 1, JSON.stringify(definition));
  }
});

test('accepts class instances, and values from another realm', (t) => {
  const definition = record('R', { b: 'bytes', m: map('int') });
  t.deepEqual(problems(definition, runInNewContext('({ b: new Uint8Array(1), m: { a: 1 } })')), []);
  t.deepEqual(
    problems(
      definition,
      new (class {
        b = Buffer.alloc(1);
        get m() {
          return {};
        }
      })(),
    ),
    [],
  );
});

test('the message shows how to label a value of a wrapped union', (t) => {
  t.regex(problems(['null', 'int', 'long'], 1)[0].message, /labelled like \{ "int": … \}/);
});

test('reports a cyclic value once, and stops', (t) => {
  const value = {};
  value.a = value.b = value;
  const found = problems(record('R', { a: 'R', b: 'R' }), value);
  t.is(found.length, 1);
  t.regex(found[0].message, /limits\.maxDepth/);
});

test('does not try every combination of bare branches', (t) => {
  const definition = [
    record('A', {
      next: ['null', 'A', record('B', { next: ['null', 'A', 'B'], b: 'int' })],
      a: 'int',
    }),
    'B',
  ];
  t.deepEqual(
    problems(
      definition,
      nest(300, null, (next) => ({ next, b: 1 })),
      { unions: 'bare' },
    ),
    [],
  );
});

test('random values are valid, and the same seed gives the same value', (t) => {
  for (let seed = 0; seed < 200; seed++) {
    const schema = parseSchema(randomSchema(seed));
    const value = createRandomValues(schema, { seed })();
    t.deepEqual(validate(schema, value), []);
    t.deepEqual(createRandomValues(schema, { seed })(), value);
  }
  t.throws(() => createRandomValues(parseSchema(record('R', { r: 'R' }))), {
    message: /no finite values/,
  });
});

test('a bare union rejects a value if it would drop a property or round a number', (t) => {
  for (const [definition, value] of [
    [[record('A', { x: 'int' }), record('B', { x: 'int', y: 'int' })], { x: 1, y: '2' }],
    [['int', 'float'], 3_000_000_001],
  ]) {
    t.regex(problems(definition, value, { unions: 'bare' })[0].message, /without loss/);
  }
});

test('the message says whether a logical type was applied', (t) => {
  const day = ['null', { type: 'int', logicalType: 'date' }];
  t.regex(problems(day, '2024-02-29')[0].message, /not passed in logicalTypes$/);
  t.is(
    problems(day, new Date(), { logicalTypes: standardLogicalTypes })[0].message,
    'expected null or date (string), got Date',
  );
});
