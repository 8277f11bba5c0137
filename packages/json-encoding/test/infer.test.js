import { decode, encode } from '@avrokit/binary';
import { decodeJson, encodeJson, inferSchema } from '@avrokit/json-encoding';
import { definitionOf, ObservedShape } from '@avrokit/json-encoding/internal';
import { stringifySchema } from '@avrokit/schema';
import { array, map, record, seeded, warningsOf } from '@avrokit/testing';
import test from 'ava';

const infer = (...values) => JSON.parse(stringifySchema(inferSchema(values)));

test('numbers widen, and no long is rounded', (t) => {
  t.deepEqual(
    [
      infer(1),
      infer(1, 2 ** 31),
      infer(1, 2 ** 31, 0.5),
      infer(2n ** 60n, 0.5),
      infer(-0),
      infer(1e300),
    ],
    ['int', 'long', 'double', ['long', 'double'], 'double', 'double'],
  );
});

test('a field that is null or absent somewhere is nullable, and a key that is not a valid name becomes an alias', (t) => {
  t.deepEqual(infer({ id: 1, 'first name': 'a', tags: [] }, { id: 2, note: null, tags: [{}] }), {
    type: 'record',
    name: 'Record',
    fields: [
      { name: 'id', type: 'int' },
      { name: 'first_name', aliases: ['first name'], type: ['null', 'string'], default: null },
      {
        name: 'tags',
        type: { type: 'array', items: { type: 'record', name: 'Tags', fields: [] } },
      },
      { name: 'note', type: ['null', 'string'], default: null },
    ],
  });
  t.throws(() => encode(inferSchema([{ 'a b': 1 }, {}]), { 'a b': 1 }), {
    message: /no such field/,
  });
});

test('objects whose keys keep changing are maps', (t) => {
  t.deepEqual(infer(...Array.from({ length: 1000 }, (_, i) => ({ [`user ${i}`]: { age: i } }))), {
    type: 'map',
    values: { type: 'record', name: 'Item', fields: [{ name: 'age', type: 'int' }] },
  });
  t.is(
    infer(Object.fromEntries(Array.from({ length: 1000 }, (_, i) => [`column${i}`, i]))).type,
    'record',
  );
});

test('dates and bytes are kept, and values with no Avro type are rejected', (t) => {
  const value = { at: new Date(5), data: Uint8Array.of(1) };
  const schema = inferSchema([value], { name: 'shop.Event' });
  t.deepEqual([schema.fullName, decode(schema, encode(schema, value))], ['shop.Event', value]);
  t.throws(() => inferSchema([{ a: new Map() }]), { message: /^a: no Avro type holds/ });
  t.throws(() => inferSchema([]), { message: /no records/ });
  t.throws(() => inferSchema({ a: 1 }), { message: /a list of values/ });
});

const KEYS = [
  'a',
  'b',
  'a b',
  'a_b',
  'a-b',
  '',
  '1',
  '__proto__',
  'constructor',
  'type',
  'value',
  'Record',
  'A',
  'string',
  '名',
];

function randomJson({ below, pick }, depth) {
  const some = (make) => Array.from({ length: below(4) }, make);
  const kind = below(depth < 3 ? 4 : 2);
  if (kind === 2) return `[${some(() => randomJson({ below, pick }, depth + 1))}]`;
  if (kind === 3)
    return `{${[...new Set(some(() => pick(KEYS)))].map((key) => `"${key}":${randomJson({ below, pick }, depth + 1)}`)}}`;
  return pick(['null', 'true', '1', '-3000000000', '0.25', '"NaN"', '"é"', '""']);
}

/** Lists the scalars in JSON. Keys and nulls are left out, since they may be renamed or added. */
const leavesOf = (json) =>
  (json === null
    ? []
    : typeof json === 'object'
      ? Object.values(json).flatMap(leavesOf)
      : [JSON.stringify(json)]
  ).sort();

test('the inferred schema reads every record without losing a value', (t) => {
  for (let seed = 0; seed < 500; seed++) {
    const random = seeded(seed);
    const texts = Array.from({ length: 8 }, () => randomJson(random, 0));
    const schema = inferSchema(texts.map((text) => JSON.parse(text)));
    for (const text of texts) {
      const value = decode(schema, encode(schema, decodeJson(schema, text, { plain: true })));
      t.deepEqual(
        leavesOf(JSON.parse(encodeJson(schema, value, { plain: true }))),
        leavesOf(JSON.parse(text)),
        text,
      );
    }
  }
});

test('each kind of scalar has its type, and a long stays beside a double from 2^53 on', (t) => {
  for (const [values, expected] of [
    [[true], 'boolean'],
    [['a'], 'string'],
    [[0, 2 ** 31 - 1, -(2 ** 31)], 'int'],
    [[-(2 ** 31) - 1], 'long'],
    [[1n], 'long'],
    [[1, 2n ** 53n], 'long'],
    [[1, 0.5], 'double'],
    [[2 ** 53], 'double'],
    [[2 ** 53 - 1, 0.5], 'double'],
    [[2n ** 53n - 1n, -(2n ** 53n) + 1n, 0.5], 'double'],
    [
      [2n ** 53n, 0.5],
      ['long', 'double'],
    ],
    [
      [-(2n ** 53n), 0.5],
      ['long', 'double'],
    ],
    [[null], ['null', 'string']],
    [[[]], array('string')],
    [[new Date(0)], { type: 'long', logicalType: 'timestamp-millis' }],
    [
      [{}, [1], Uint8Array.of(), 'a', 1, false, null],
      ['null', 'boolean', 'int', 'string', 'bytes', array('int'), record('Record')],
    ],
  ]) {
    t.deepEqual(infer(...values), expected);
  }
});

test('only a nullable field has a default, and undefined counts as absent', (t) => {
  t.deepEqual(
    infer({ a: 1, b: 1, c: undefined }, { a: 'x', b: undefined }),
    record('Record', { a: ['int', 'string'], b: { is: ['null', 'int'], default: null } }),
  );
});

test('a nested record never takes the name of the outermost record', (t) => {
  const schema = inferSchema([{ event: {} }], { name: 'a.b.Event' });
  t.is(schema.fields[0].type.fullName, 'a.b.Event_2');
});

test('the schema has bare unions', (t) => {
  t.is(encodeJson(inferSchema([2n ** 60n, 0.5]), 0.5), '{"double":0.5}');
});

/** Returns `count` objects of `size` keys each. No two of them share a key. */
const objectsOf = (count, size, value = 1) =>
  Array.from({ length: count }, (_, i) =>
    Object.fromEntries(Array.from({ length: size }, (_, j) => [`k${i}_${j}`, value])),
  );

test('objects become maps past 256 keys and past four times the largest object', (t) => {
  t.is(infer(...objectsOf(256, 1)).type, 'record');
  t.deepEqual(infer(...objectsOf(257, 1)), map('int'));
  t.is(infer(...objectsOf(4, 100)).type, 'record');
  t.is(infer(...objectsOf(3, 100), ...objectsOf(90, 1).slice(3)).type, 'record');
  t.deepEqual(infer(...objectsOf(4, 100), { more: 1 }, { k0_0: 'a' }), map(['int', 'string']));
});

test('a map keeps all that was seen while its objects were records', (t) => {
  const early = [{ a: 'x' }, { b: [1] }, { c: [true] }, { d: { p: 1, q: 1 } }, { e: { p: 0.5 } }];
  t.deepEqual(
    infer(...early, ...objectsOf(300, 1)),
    map([
      'int',
      'string',
      array(['boolean', 'int']),
      record('Item', { p: 'double', q: { is: ['null', 'int'], default: null } }),
    ]),
  );
  const maps = objectsOf(300, 1).map((b) => ({ b }));
  t.deepEqual(
    infer({ a: { p: 'x' } }, ...maps, { c: { q: true } }, ...objectsOf(300, 1, null)),
    map(['null', map(['boolean', 'int', 'string'])]),
  );
});

test('two maps are merged when the object that holds them becomes a map', (t) => {
  const first = objectsOf(300, 1).map((a) => ({ a }));
  const second = objectsOf(300, 1, 'x').map((b) => ({ b }));
  t.deepEqual(
    infer(...first, ...second, ...objectsOf(300, 1, null)),
    map(['null', map(['int', 'string'])]),
  );
});

test('objects become maps once there are 20,000 shapes in total', (t) => {
  const shapeOf = (...values) => {
    const shape = new ObservedShape();
    for (const value of values) shape.add(value, 0, 10);
    return shape;
  };
  t.is(shapeOf(...objectsOf(1, 19_999)).fields.size, 19_999);
  t.is(definitionOf(shapeOf(...objectsOf(1, 20_000))).type, 'map');
  // The shapes that were merged into a map no longer count.
  const { fields } = shapeOf({ a: objectsOf(1, 20_000)[0], b: { c: 1 } });
  t.deepEqual(definitionOf(fields.get('b')), record('Record', { c: 'int' }));
});

test('limits the nesting of arrays and objects', (t) => {
  const limits = { maxDepth: 2 };
  for (const value of [[[[]]], { a: { b: {} } }]) {
    t.throws(() => inferSchema([value], { limits }), {
      code: 'LIMIT_EXCEEDED',
      message: /the nesting exceeds the limit of 2; raise limits\.maxDepth to allow it$/,
    });
  }
  t.notThrows(() => new ObservedShape().add([{ a: 1 }], 0, 2));
});

test.serial('checks its arguments', async (t) => {
  for (const [values, code, message] of [
    [null, 'INVALID_ARGUMENT', 'expected a list of values, got null'],
    ['abc', 'INVALID_ARGUMENT', 'expected a list of values, got string "abc"'],
    [new Set(), 'INVALID_ARGUMENT', 'there are no records to infer a schema from'],
    [[undefined], 'INVALID_VALUE', 'no Avro type holds undefined'],
  ]) {
    t.throws(() => inferSchema(values), { code, message });
  }
  t.deepEqual(await warningsOf(() => inferSchema([1], { colour: 1 })), [
    'inferSchema ignores the unknown option "colour". It takes name, limits.',
  ]);
});
