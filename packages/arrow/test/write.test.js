import { writeArrow } from '@avrokit/arrow';
import { readContainer } from '@avrokit/container';
import { parseSchema, standardLogicalTypes, stringifySchema } from '@avrokit/schema';
import { collect, enumOf, record } from '@avrokit/testing';
import * as arrow from 'apache-arrow';
import test from 'ava';

const { vectorFromArray, makeData, makeVector, Table, Field } = arrow;
const raw = (type, data) => makeVector(makeData({ type, data }));
const logical = (type, logicalType, more) => ({ type, logicalType, ...more });

/** Writes one column, and gives its Avro type and its values. */
async function write(column, type) {
  const schema = type && parseSchema(record('R', { a: type }));
  const reader = await readContainer(writeArrow(new Table({ a: column }), { schema }), {
    logicalTypes: standardLogicalTypes,
  });
  const written = JSON.parse(stringifySchema(reader.schema)).fields[0].type;
  return [
    Array.isArray(written) ? written[1] : written,
    (await reader.toArray()).map(({ a }) => a),
  ];
}

test('types are derived, and values are kept exactly', async (t) => {
  for (const [column, type, values] of [
    [vectorFromArray([1, null], new arrow.Int8()), 'int', [1, null]],
    [makeVector(Uint32Array.of(2 ** 32 - 1)), 'long', [2 ** 32 - 1]],
    [makeVector(BigInt64Array.of(2n ** 63n - 1n)), 'long', [2n ** 63n - 1n]],
    [vectorFromArray([1.5], new arrow.Float16()), 'float', [1.5]],
    [vectorFromArray(['a', null, 'b', 'a']), 'string', ['a', null, 'b', 'a']],
    [vectorFromArray(['é'], new arrow.LargeUtf8()), 'string', ['é']],
    [
      vectorFromArray(['a', 'longer than twelve bytes', 'b'], new arrow.Utf8View()).slice(1),
      'string',
      ['longer than twelve bytes', 'b'],
    ],
    [
      vectorFromArray(
        [
          [1, 2],
          [3, 4],
        ],
        new arrow.FixedSizeList(2, new Field('item', new arrow.Int32())),
      ).slice(1),
      { type: 'array', items: 'int' },
      [[3, 4]],
    ],
    [
      raw(new arrow.TimestampSecond('Europe/Paris'), BigInt64Array.of(1n)),
      logical('long', 'timestamp-millis'),
      [new Date(1000)],
    ],
    [
      raw(new arrow.TimestampNanosecond(), BigInt64Array.of(1_700_000_000_000_000_001n)),
      logical('long', 'local-timestamp-nanos'),
      ['2023-11-14T22:13:20.000000001'],
    ],
    [
      raw(new arrow.DateMillisecond(), BigInt64Array.of(-86_400_000n)),
      logical('int', 'date'),
      ['1969-12-31'],
    ],
    [
      raw(new arrow.TimeNanosecond(), BigInt64Array.of(1000n)),
      logical('long', 'time-micros'),
      ['00:00:00.000001'],
    ],
    [
      raw(new arrow.Decimal(-2, 3, 128), Uint32Array.of(5, 0, 0, 0)),
      logical('bytes', 'decimal', { precision: 5, scale: 0 }),
      ['500'],
    ],
  ]) {
    t.deepEqual(await write(column), [type, values]);
  }
});

test('a given schema converts where nothing is lost', async (t) => {
  for (const [column, type, values] of [
    [makeVector(BigInt64Array.of(7n)), 'int', [7]],
    [makeVector(Float64Array.of(0.5)), 'float', [0.5]],
    [
      raw(new arrow.DurationSecond(), BigInt64Array.of(1n)),
      { type: 'long', arrowDurationUnit: 'millisecond' },
      [1000],
    ],
    [makeVector(Int32Array.of(7)), ['null', 'double', 'long'], [{ long: 7 }]],
    [vectorFromArray(['B']), enumOf('E', ['A', 'B']), ['B']],
    [vectorFromArray(['2024-02-29']), logical('int', 'date'), ['2024-02-29']],
    [
      raw(new arrow.TimestampNanosecond('UTC'), BigInt64Array.of(1000n)),
      logical('long', 'timestamp-micros'),
      ['1970-01-01T00:00:00.000001Z'],
    ],
    [
      raw(new arrow.Decimal(1, 3, 128), Uint32Array.of(15, 0, 0, 0)),
      logical('bytes', 'decimal', { precision: 9, scale: 3 }),
      ['1.500'],
    ],
  ]) {
    t.deepEqual((await write(column, type))[1], values);
  }
});

test('what would not fit is an error, with its column and row', async (t) => {
  for (const [column, type, message] of [
    [makeVector(BigUint64Array.of(0n, 2n ** 63n)), undefined, /^a: expected long.*in row 2$/],
    [makeVector(BigInt64Array.of(2n ** 31n)), 'int', /^a: expected int/],
    [
      makeVector(BigInt64Array.of(2n ** 53n + 1n)),
      'double',
      /^a: 9007199254740993 does not fit a double/,
    ],
    [makeVector(Float64Array.of(0.1)), 'float', /does not fit a float/],
    [vectorFromArray([1, null], new arrow.Int32()), 'int', /^a: expected int, got null, in row 2/],
    [vectorFromArray(['C']), enumOf('E', ['A']), /^a: /],
    [vectorFromArray(['1']), 'int', /^a: Arrow's Utf8 cannot be written as int/],
    [raw(new arrow.TimeNanosecond(), BigInt64Array.of(1n)), undefined, /finer than time-micros/],
    [raw(new arrow.DateMillisecond(), BigInt64Array.of(1n)), undefined, /finer than date/],
    [
      raw(new arrow.TimestampMillisecond(), BigInt64Array.of(1n)),
      logical('long', 'timestamp-millis'),
      /cannot be written as timestamp-millis/,
    ],
    [
      raw(new arrow.Decimal(2, 3, 128), Uint32Array.of(155, 0, 0, 0)),
      logical('bytes', 'decimal', { precision: 9, scale: 1 }),
      /expected a decimal\(9,1\)/,
    ],
    [
      makeVector(
        makeData({
          type: new arrow.Utf8(),
          valueOffsets: Int32Array.of(0, 1),
          data: Uint8Array.of(0xff),
        }),
      ),
      undefined,
      /^a: /,
    ],
    [
      vectorFromArray([new Uint8Array(17)], new arrow.Binary()),
      logical('string', 'uuid'),
      /^a: expected a UUID/,
    ],
  ]) {
    await t.throwsAsync(write(column, type), { message });
  }
  const table = arrow.tableFromArrays({ a: [1], extra: [2] });
  await t.throwsAsync(
    collect(writeArrow(table, { schema: parseSchema(record('R', { a: 'double' })) })),
    { message: /^extra: record R has no such field/ },
  );
  await t.throwsAsync(collect(writeArrow([{ a: 1 }])), { code: 'INVALID_ARGUMENT' });
  await t.throwsAsync(collect(writeArrow([])), { message: /pass schema/ });
});

test('awkward names become valid ones', async (t) => {
  const table = arrow.tableFromArrays({
    'first name': [1],
    first_name: [2],
    2024: [3],
    Größe: [4],
  });
  t.deepEqual(await (await readContainer(writeArrow(table))).toArray(), [
    { _2024: 3, first_name_2: 1, first_name: 2, Gro_e: 4 },
  ]);
});
