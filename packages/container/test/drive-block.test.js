import { ByteReader } from '@avrokit/binary';
import { decodeBlock, driveBlock } from '@avrokit/container/internal';
import { AvroError } from '@avrokit/schema';
import { hintsOf, withHints } from '@avrokit/schema/internal/errors';
import test from 'ava';
import { blockError } from '../dist/read/block-error.js';

const MIB = 1024 * 1024;
const PATHS = [['value'], ['value', 'one'], ['value', 'one', 'many']];

/**
 * Drives a block through a sink that notes which path added each record, as in `many:2`. A record's
 * first byte is its index in `records`, so a wrong offset reads a wrong record. Each entry has the
 * record's `size`, its number of `empty` values, and the paths that it `fails` on. A fast path
 * fails only after it has moved the reader and added to the sink, so both must be rewound.
 */
function drive(records, options = {}) {
  const { paths = PATHS[2], count = records.length, runLength = () => 100, extra = 0 } = options;
  const { limits, areRecordsEmpty = false } = options;
  const data = new Uint8Array(records.reduce((sum, { size = 1 }) => sum + size, extra));
  let offset = 0;
  for (const [index, { size = 1 }] of records.entries()) {
    data[offset] = index;
    offset += size;
  }
  const reader = new ByteReader(data);
  let added = [];

  function add(path) {
    const index = data[reader.offset] ?? 0;
    const { size = 1, empty = 0, fails = [], error = new Error('bad') } = records[index];
    reader.skip(size);
    reader.emptyValues += empty;
    if (path !== 'value' || !fails.includes(path)) added.push(`${path}:${index}`);
    if (fails.includes(path)) throw error;
  }

  function addMany(most, endOffset) {
    let done = 0;
    for (; done < most && reader.offset < endOffset; done++) add('many');
    return done;
  }

  const fastPaths = {
    addOne: () => add('one'),
    addMany: paths.includes('many') ? addMany : undefined,
    mark: () => added.length,
    rewind: (mark) => void (added.length = mark),
  };
  const sink = {
    reader,
    maxRunLength: runLength,
    addByValue() {
      reader.emptyValues = 0;
      add('value');
    },
    fastPaths: paths.includes('one') ? fastPaths : undefined,
  };
  const driver = driveBlock({ count, start: 70 }, sink, { limits, areRecordsEmpty });
  const runs = [];
  try {
    // The sink keeps its records, so that a later run is rewound to a mark other than 0.
    while (!driver.next().done) {
      runs.push(added.filter(Boolean).join(' '));
      added = added.map(() => '');
    }
    return { runs };
  } catch (error) {
    return { runs, error };
  }
}

const indexesOf = ({ runs }) => runs.map((run) => run.replace(/[a-z]+:/g, ''));
const emptyValuesMessage = (limit, record) =>
  `the number of values that take no bytes exceeds the limit of ${limit}; ` +
  `raise limits.maxEmptyValuesPerBlock to allow it, in record ${record} of the block at byte 70`;

test('ordinary records stay on the fastest path that the sink has', (t) => {
  t.deepEqual(
    PATHS.map((paths) => drive([{}, { size: 3 }], { paths })),
    [{ runs: ['value:0 value:1'] }, { runs: ['one:0 one:1'] }, { runs: ['many:0 many:1'] }],
  );
});

test('a failed run is rewound and added record by record, and the next run is fast again', (t) => {
  t.deepEqual(drive([{}, {}, {}, { fails: ['many'] }, {}, {}], { runLength: () => 2 }), {
    runs: ['many:0 many:1', 'one:2 one:3', 'many:4 many:5'],
  });
});

test('a record that fails on the fast paths is rewound and added by value', (t) => {
  for (const paths of PATHS.slice(1)) {
    t.deepEqual(drive([{}, { size: 2, fails: ['many', 'one'] }, {}], { paths }), {
      runs: ['one:0 value:1 one:2'],
    });
  }
});

test('a block of no records has no runs', (t) => {
  t.deepEqual(drive([]), { runs: [] });
});

for (const paths of PATHS) {
  const path = paths.at(-1);
  const title = (text) => `on the path "${path}", ${text}`;

  test(title('the sink chooses the length of each run'), (t) => {
    const lengths = [1, 3, 9];
    const result = drive(Array(6).fill({}), { paths, runLength: () => lengths.shift() });
    t.deepEqual([indexesOf(result), result.error], [['0', '1 2 3', '4 5'], undefined]);
  });

  test(title('a run ends once it has read 1 MiB'), (t) => {
    const records = [{ size: MIB - 1 }, {}, { size: MIB - 1 }, { size: 2 }, {}];
    t.deepEqual(indexesOf(drive(records, { paths })), ['0 1', '2 3', '4']);
  });

  test(title('the records before an invalid one are yielded, and the error numbers it'), (t) => {
    const result = drive([{}, {}, {}, { fails: paths }, {}], { paths, runLength: () => 2 });
    t.deepEqual(indexesOf(result), ['0 1', '2']);
    t.like(result.error, {
      code: 'INVALID_DATA',
      message: 'bad, in record 4 of the block at byte 70',
      offset: 70,
    });
    t.is(result.error.cause.message, 'bad');
  });

  test(title('leftover bytes are an error after the last run'), (t) => {
    const { runs, error } = drive([{}, {}], { paths, extra: 1 });
    t.deepEqual(runs, [`${path}:0 ${path}:1`]);
    t.like(error, {
      code: 'INVALID_DATA',
      message: '1 bytes are left over after 2 records, in the block at byte 70',
      offset: 70,
    });
  });

  test(title('a block may have exactly as many empty values as the limit'), (t) => {
    const limits = { maxEmptyValuesPerBlock: 6 };
    const records = [{ empty: 1 }, { empty: 2 }, { empty: 3 }, {}];
    t.deepEqual(drive(records, { paths, limits, runLength: () => 2 }), {
      runs: [`${path}:0 ${path}:1`, `${path}:2 ${path}:3`],
    });
  });

  test(title('empty values add up across runs, and fail the record after the limit'), (t) => {
    const limits = { maxEmptyValuesPerBlock: 5 };
    const records = [{ empty: 1 }, { empty: 2 }, { empty: 3 }, {}];
    const result = drive(records, { paths, limits, runLength: () => 2 });
    t.deepEqual(indexesOf(result), ['0 1', '2']);
    t.like(result.error, { code: 'LIMIT_EXCEEDED', message: emptyValuesMessage(5, 4) });
    t.deepEqual(hintsOf(result.error), {
      limit: 'maxEmptyValuesPerBlock',
      raiseLimit: 'raise limits.maxEmptyValuesPerBlock',
    });
  });

  test(title('records that take no bytes count as empty values from the start'), (t) => {
    const options = { paths, areRecordsEmpty: true, limits: { maxEmptyValuesPerBlock: 2 } };
    t.deepEqual(drive([{ size: 0 }], { ...options, count: 2 }), { runs: [`${path}:0 ${path}:0`] });
    const { runs, error } = drive([{ size: 0 }], { ...options, count: 3 });
    t.deepEqual([runs, error.message], [[''], emptyValuesMessage(2, 1)]);
  });
}

test('empty values from a failed attempt are not counted', (t) => {
  const records = [{ empty: 2 }, { empty: 3, fails: ['many', 'one'] }, {}];
  t.deepEqual(drive(records, { limits: { maxEmptyValuesPerBlock: 5 } }), {
    runs: ['one:0 value:1 one:2'],
  });
});

test('a run that is added record by record ends at 100,000 empty values', (t) => {
  const records = [{ empty: 99_999 }, { empty: 1 }, { empty: 99_999 }, { empty: 2 }, {}];
  for (const paths of PATHS.slice(0, 2))
    t.deepEqual(indexesOf(drive(records, { paths })), ['0 1', '2 3', '4']);
});

test('the row reader rejects a block with more records than bytes before it reads any', (t) => {
  const decoding = { read: () => t.fail(), areRecordsEmpty: false };
  const batches = decodeBlock({ count: 3, start: 70 }, Uint8Array.of(0, 0), decoding);
  t.throws(() => batches.next(), {
    code: 'INVALID_DATA',
    message: '3 records cannot fit in 2 bytes, in the block at byte 70',
  });
});

test('a sink gets the records that are there, even if the block claims more than can fit', (t) => {
  const result = drive([{}, {}], { count: 3 });
  t.deepEqual(indexesOf(result).filter(Boolean), ['0 1']);
  t.is(result.error.message, '3 records cannot fit in 2 bytes, in the block at byte 70');
});

test("a record's error keeps its code, path, cause and hints, and gets the block's offset", (t) => {
  const cause = new Error('cause');
  const original = new AvroError('TRUNCATED', 'cut', { path: 'a.b', offset: 3, cause });
  withHints(original, { invalidUtf8: 'words' });
  const { error } = drive([{ fails: PATHS[2], error: original }]);
  t.true(error instanceof AvroError);
  t.like(error, {
    code: 'TRUNCATED',
    message: 'a.b: cut, in record 1 of the block at byte 70',
    path: 'a.b',
    offset: 70,
  });
  t.is(error.cause, cause);
  t.deepEqual(hintsOf(error), { invalidUtf8: 'words' });
  t.like(blockError(5, original), {
    code: 'TRUNCATED',
    message: 'a.b: cut, in the block at byte 5',
    offset: 5,
  });
  t.like(original, { message: 'a.b: cut', offset: 3 });
});

test('decodeBlock yields batches of at most 1,024 records', (t) => {
  const decoding = { read: (reader) => reader.skip(1), areRecordsEmpty: false };
  const batches = [...decodeBlock({ count: 2049, start: 0 }, new Uint8Array(2049), decoding)];
  t.deepEqual(
    batches.map((batch) => [batch[0], batch.length]),
    [
      [0, 1024],
      [1024, 1024],
      [2048, 1],
    ],
  );
});

test('decodeBlock yields the records before an error, but never an empty batch', (t) => {
  const decoding = { read: (reader) => reader.readBoolean(), areRecordsEmpty: false };
  const decode = (...data) => decodeBlock({ count: 2, start: 9 }, Uint8Array.from(data), decoding);
  const batches = decode(1, 7);
  t.deepEqual(batches.next().value, [true]);
  t.throws(() => batches.next(), { message: /, in record 2 of the block at byte 9$/ });
  t.throws(() => decode(7, 1).next(), { message: /, in record 1 of the block at byte 9$/ });
});
