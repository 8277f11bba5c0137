import { decode, encode } from '@avrokit/binary';
import { decodeJson, encodeJson, inferSchema } from '@avrokit/json-encoding';
import { stringifySchema } from '@avrokit/schema';
import { seeded } from '@avrokit/testing';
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

test('a field that is null or absent somewhere is nullable, and an awkward key is an alias', (t) => {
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

test('dates and bytes are kept, and what Avro cannot hold is refused', (t) => {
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

/** The values that a text holds, without their keys, which may be renamed, and without nulls, which may be added. */
const leavesOf = (json) =>
  (json === null
    ? []
    : typeof json === 'object'
      ? Object.values(json).flatMap(leavesOf)
      : [JSON.stringify(json)]
  ).sort();

test('the schema reads each of its records, whole', (t) => {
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
