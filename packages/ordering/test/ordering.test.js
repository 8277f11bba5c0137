import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { encode } from '@avrokit/binary';
import { createBinaryComparator, createComparator, createSortKey } from '@avrokit/ordering';
import { sortValues } from '@avrokit/ordering/node';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import {
  array,
  bytes,
  collect,
  enumOf,
  fixed,
  hex,
  map,
  randomSchema,
  record,
  seeded,
  tempFolder,
} from '@avrokit/testing';
import { countCallsOf } from '@avrokit/testing/codec';
import test from 'ava';

function allComparatorsOf(schema) {
  const [compare, compareBytes, keyOf] = [
    createComparator,
    createBinaryComparator,
    createSortKey,
  ].map((create) => create(schema));
  return (a, b) => [
    compare(a, b),
    compareBytes(encode(schema, a), encode(schema, b)),
    Buffer.compare(keyOf(a), keyOf(b)),
  ];
}

for (const [definition, ascending] of [
  ['boolean', [false, true]],
  ['int', [-(2 ** 31), -1, 0, 64, 2 ** 31 - 1]],
  ['long', [-(2n ** 63n), -(2 ** 40), -1, 0, 2 ** 53 - 1, 2n ** 53n, 2n ** 53n + 1n]],
  ['float', [-Infinity, -1, -0, 0, 1e-45, Infinity, NaN]],
  ['double', [-Infinity, -2, -1, -0, 0, 5e-324, Infinity, NaN]],
  [
    'string',
    ['', '\0', '\0\0', '\x01', 'a', 'a\0', 'ab', '\uff21', '\ud800', '\uffff', '\u{10000}'],
  ],
  ['bytes', ['', '00', '00ff', '01', '80', 'ff'].map(bytes)],
  [fixed('F', 1), ['01', '80'].map(bytes)],
  [enumOf('E', ['z', 'a']), ['z', 'a']],
  [
    ['int', 'string', 'null'],
    [5, 6, '', null],
  ],
  [array('int'), [[], [-1], [-1, 0], [0]]],
  [array('null'), [[], [null], [null, null]]],
  [
    record('R', {
      a: { is: 'string', order: 'descending' },
      m: { is: map('int'), order: 'ignore', default: {} },
      b: 'int',
    }),
    [
      { a: 'ab', b: 9 },
      { a: 'a', b: 1, m: { k: 1 } },
      { a: 'a', b: 2 },
      { a: '', b: 0 },
    ],
  ],
  [{ type: 'bytes', logicalType: 'decimal', precision: 2 }, ['0', '1', '-1']],
  [{ type: 'long', logicalType: 'timestamp-millis' }, [new Date(-1), new Date(1)]],
]) {
  test(`orders ${JSON.stringify(definition)}`, (t) => {
    const compare = allComparatorsOf(
      parseSchema(definition, { logicalTypes: standardLogicalTypes }),
    );
    ascending.forEach((a, i) =>
      ascending.forEach((b, j) => t.deepEqual(compare(a, b), Array(3).fill(Math.sign(i - j)))),
    );
  });
}

test('sort keys have the documented bytes', (t) => {
  const symbols = Array.from({ length: 300 }, (_, i) => `s${i}`);
  for (const [definition, value, key] of [
    ['null', null, ''],
    ['boolean', true, '01'],
    ['int', -2, '7ffffffe'],
    ['long', 1, '8000000000000001'],
    ['float', 1, 'bf800000'],
    ['double', -1, '400fffffffffffff'],
    ['double', NaN, 'fff8000000000000'],
    ['string', 'a\0', '6100ff0000'],
    [fixed('F', 2), bytes('0001'), '0001'],
    [enumOf('E', symbols), 's254', 'fe'],
    [enumOf('E', symbols), 's255', 'ff000000ff'],
    [['null', 'boolean'], false, '0100'],
    [array('boolean'), [false, true], '0100010100'],
    [
      record('R', {
        a: { is: 'string', order: 'descending' },
        b: { is: 'int', order: 'ignore' },
        c: 'boolean',
      }),
      { a: 'a', b: 1, c: true },
      '9effff01',
    ],
  ]) {
    t.is(hex(createSortKey(parseSchema(definition))(value)), key);
  }
});

test('compares arrays that are split into blocks differently', (t) => {
  const compare = createBinaryComparator(parseSchema(record('R', { a: array('int'), b: 'int' })));
  t.is(compare(bytes('06 020406 00 02'), bytes('01 02 02 04 0406 00 02')), 0);
  t.is(compare(bytes('06 020406 00 02'), bytes('02 02 03 04 0406 00 04')), -1);
});

test('rejects a schema with a map at once, and an invalid value when it is compared', (t) => {
  for (const create of [createComparator, createBinaryComparator, createSortKey]) {
    t.throws(() => create(parseSchema(record('R', { a: array(['null', map('int')]) }))), {
      message: /^a\[\]: maps have no order/,
    });
  }
  const schema = parseSchema(record('R', { a: 'int' }));
  t.throws(() => createComparator(schema)({ a: 1 }, { a: '1' }), {
    message: 'a: expected int, got string "1"',
  });
  t.throws(() => createBinaryComparator(schema)(bytes('02'), bytes('')), { code: 'TRUNCATED' });
});

test('both comparators and the sort key give random values the same total order', (t) => {
  for (let seed = 0; seed < 150; seed++) {
    const schema = parseSchema(randomSchema(seed, { sortable: true }));
    const values = Array.from({ length: 10 }, createRandomValues(schema, { seed })).sort(
      createComparator(schema),
    );
    const compare = allComparatorsOf(schema);
    values.forEach((a, i) => {
      for (const b of values.slice(i)) {
        const [order] = compare(a, b);
        t.true(order <= 0, `seed ${seed}`);
        t.is(
          [...compare(a, b), ...compare(b, a)].join(),
          [order, order, order, -order, -order, -order].join(),
          `seed ${seed}`,
        );
      }
    });
  }
});

test('sorts stably through runs on disk, and cleans up', async (t) => {
  const schema = parseSchema(
    record('R', {
      key: 'int',
      position: { is: 'int', order: 'ignore' },
      pad: { is: 'string', order: 'ignore' },
    }),
  );
  const { below } = seeded(5);
  const values = Array.from({ length: 3000 }, (_, position) => ({
    key: below(50),
    position,
    pad: position % 1000 ? '' : 'x'.repeat(300_000),
  }));
  const tempDirectory = tempFolder(t);
  for (const maxMemoryBytes of [2000, 100_000, Infinity]) {
    t.deepEqual(
      await collect(sortValues(schema, values, { maxMemoryBytes, tempDirectory })),
      values.toSorted((a, b) => a.key - b.key),
    );
  }
  await t.throwsAsync(
    collect(sortValues(schema, [...values, {}], { maxMemoryBytes: 100_000, tempDirectory })),
    { code: 'INVALID_VALUE' },
  );
  t.deepEqual(readdirSync(tempDirectory), []);
});

test('tagged values sort by their branch, then by their value', (t) => {
  const schema = parseSchema(['double', 'int'], { unions: 'tagged' });
  const sorted = [
    { type: 'double', value: 9 },
    { type: 'int', value: 1 },
    { type: 'int', value: 2 },
  ];
  t.deepEqual(sorted.toReversed().sort(createComparator(schema)), sorted);
  t.deepEqual([...createSortKey(schema)(sorted[1])], [1, 0x80, 0, 0, 1]);
});

test('values that fit in memory are sorted without the disk', async (t) => {
  const tempDirectory = join(tempFolder(t), 'missing');
  t.deepEqual(
    await collect(sortValues(parseSchema('int'), [3, 1, 2], { tempDirectory })),
    [1, 2, 3],
  );
});

test.serial(
  'strings are encoded for a comparison only if they differ at a high code point',
  (t) => {
    const compare = createComparator(parseSchema('string'));
    const calls = countCallsOf(t, TextEncoder.prototype, 'encode');
    t.deepEqual([compare('café', 'cafe'), compare('😀東', '😀西'), calls.count], [1, -1, 0]);
    t.deepEqual([compare('\uff21', '😀'), calls.count], [-1, 2]);
  },
);

test('encoded values are read only as far as their first difference', (t) => {
  const compare = createBinaryComparator(parseSchema(record('R', { a: array('int'), b: 'int' })));
  t.is(compare(bytes('04 02 80'), bytes('04 04 80')), -1);
});
