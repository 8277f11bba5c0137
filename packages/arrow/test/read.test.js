import { execFileSync } from 'node:child_process';
import { readArrow, writeArrow } from '@avrokit/arrow';
import { encodeContainer, readContainer, writeBlocks } from '@avrokit/container';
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
  mutateSchema,
  randomSchema,
  record,
  seeded,
} from '@avrokit/testing';
import { ROW_OPTIONS, rowsOf } from '@avrokit/testing/arrow';
import test from 'ava';
import { engine } from '../../binary/dist/engine/engine.js';

const tableOf = async (file, options) => (await readArrow(file, options)).toTable();
const rowsIn = async (file, options) =>
  (await readContainer(file, { ...ROW_OPTIONS, ...options })).toArray();

/** A file of one block with the given bytes. */
async function fileWith(definition, count, data) {
  const block = { count, data: typeof data === 'string' ? bytes(data) : data, codec: 'null' };
  return Buffer.concat(await collect(writeBlocks(parseSchema(definition), [block])));
}

const logical = (type, logicalType, more) => ({
  ...(type.type ? type : { type }),
  logicalType,
  ...more,
});

test('each type is the one that arrow-rs gives it', async (t) => {
  const types = [
    ['null', 'Null'],
    ['boolean', 'Bool'],
    ['int', 'Int32'],
    ['long', 'Int64'],
    ['float', 'Float32'],
    ['double', 'Float64'],
    ['bytes', 'Binary'],
    ['string', 'Utf8'],
    [['string', 'null'], 'Utf8'],
    [fixed('F', 3), 'FixedSizeBinary[3]'],
    [enumOf('E', ['A']), 'Dictionary<Int32, Utf8>'],
    [array('int'), 'List<Int32>'],
    [map('int'), 'Map<{key:Utf8, value:Int32}>'],
    [record('Inner', { a: 'int' }), 'Struct<{a:Int32}>'],
    [['null', 'int', 'string'], 'Union<Null | Int32 | Utf8>'],
    [logical('int', 'date'), 'Date32<DAY>'],
    [logical('int', 'time-millis'), 'Time32<MILLISECOND>'],
    [logical('long', 'time-micros'), 'Time64<MICROSECOND>'],
    [logical('long', 'timestamp-millis'), 'Timestamp<MILLISECOND, +00:00>'],
    [logical('long', 'local-timestamp-nanos'), 'Timestamp<NANOSECOND>'],
    [logical('bytes', 'decimal', { precision: 38, scale: 2 }), 'Decimal[38e+2]'],
    [logical('string', 'uuid'), 'FixedSizeBinary[16]'],
    [logical(fixed('D', 12), 'duration'), 'Interval<MONTH_DAY_NANO>'],
    [logical('string', 'date'), 'Utf8'],
  ];
  const schema = parseSchema(
    record('R', Object.fromEntries(types.map(([type], i) => [`column${i}`, type]))),
  );
  const table = await tableOf(await encodeContainer(schema, []));
  t.deepEqual(
    table.schema.fields.map(({ type }) => `${type}`),
    types.map(([, name]) => name),
  );
  t.deepEqual(
    table.schema.fields.flatMap(({ nullable }, i) => (nullable ? i : [])),
    [0, 8, 14],
  );
  t.is(table.numRows, 0);
});

test('logical values have these bytes, and come back', async (t) => {
  const definition = record('R', {
    id: logical('string', 'uuid'),
    amount: logical('bytes', 'decimal', { precision: 5, scale: 2 }),
    large: logical(fixed('L', 20), 'decimal', { precision: 40 }),
    span: logical(fixed('D', 12), 'duration'),
    at: logical('long', 'timestamp-nanos'),
  });
  const options = { logicalTypes: standardLogicalTypes };
  const value = {
    id: '00112233-4455-6677-8899-aabbccddeeff',
    amount: '-2.58',
    large: '256',
    span: { months: 1, days: 2, milliseconds: 3 },
    at: '2262-04-11T23:47:16.854775807Z',
  };
  const table = await tableOf(await encodeContainer(parseSchema(definition, options), [value]));
  t.deepEqual(
    table.batches[0].data.children.map(({ values }) =>
      hex(new Uint8Array(values.buffer, values.byteOffset, values.byteLength)),
    ),
    [
      '00112233445566778899aabbccddeeff',
      `fefe${'ff'.repeat(14)}`,
      `0001${'00'.repeat(30)}`,
      '0100000002000000c0c62d0000000000',
      'ffffffffffffff7f',
    ],
  );
  t.deepEqual(await (await readContainer(writeArrow(table), options)).toArray(), [value]);
});

function randomFile(seed) {
  const schema = parseSchema(randomSchema(seed), ROW_OPTIONS);
  return { schema, values: Array.from({ length: 40 }, createRandomValues(schema, { seed })) };
}

const isRecursive = (error) => error.message.includes('holds itself');
const outcomeOf = (work) => work.catch((error) => (isRecursive(error) ? 'recursive' : 'refused'));

/** Half of the seeds get generated code at once, and the others never. */
function chooseEngine(seed) {
  engine.warmUpBytes = seed % 4 < 2 ? 0 : Infinity;
}

test.serial(
  "random files give the row reader's values, and are written back the same",
  async (t) => {
    for (let seed = 0; seed < 300; seed++) {
      chooseEngine(seed);
      const { schema, values } = randomFile(seed);
      const table = await tableOf(await encodeContainer(schema, values, { blockSize: 200 })).catch(
        (error) => t.true(isRecursive(error), error.message),
      );
      if (!table.schema) continue;
      t.deepEqual(rowsOf(table, schema), values, `seed ${seed}`);
      t.deepEqual(await rowsIn(writeArrow(table)), values, `seed ${seed}`);
      t.deepEqual(
        await rowsIn(writeArrow(table.slice(3, 20))),
        values.slice(3, 20),
        `seed ${seed}`,
      );
    }
  },
);

test.serial(
  'with a reader schema, or with damaged bytes, it agrees with the row reader',
  async (t) => {
    for (let seed = 0; seed < 400; seed++) {
      chooseEngine(seed);
      const { schema, values } = randomFile(seed);
      const file = await encodeContainer(schema, values);
      const changed = await outcomeOf(
        (async () => parseSchema(mutateSchema(randomSchema(seed), seed), ROW_OPTIONS))(),
      );
      const readerSchema = seed % 2 && changed !== 'refused' ? changed : schema;
      const { below } = seeded(seed);
      if (readerSchema === schema) file[file.length - 17 - below(20)] = below(256);
      const actual = await outcomeOf(tableOf(file, { readerSchema }));
      if (actual === 'recursive') continue;
      t.deepEqual(
        actual.schema ? rowsOf(actual, readerSchema) : actual,
        await outcomeOf(rowsIn(file, { readerSchema })),
        `seed ${seed}`,
      );
    }
  },
);

test('a reader schema projects, promotes, renames and fills in', async (t) => {
  const node = record('Node', { id: 'int', next: ['null', 'Node'], size: 'int' });
  const file = await encodeContainer(parseSchema(node), [
    { id: -1, next: { id: 2, next: null, size: 0 }, size: 3 },
  ]);
  await t.throwsAsync(readArrow(file), {
    code: 'INVALID_SCHEMA',
    message: /^next: Node holds itself/,
  });
  const fields = [
    { name: 'tags', type: array('string'), default: ['new'] },
    { name: 'length', aliases: ['size'], type: ['null', 'double'] },
    { name: 'id', type: 'long' },
  ];
  const readerSchema = parseSchema({ ...node, fields });
  t.deepEqual(rowsOf(await tableOf(file, { readerSchema }), readerSchema), [
    { tags: ['new'], length: { double: 3 }, id: -1n },
  ]);
});

test('a change of unit or of scale is refused, even if the reader schema has no logical types on', async (t) => {
  const file = await fileWith(logical('long', 'timestamp-millis'), 1, '02');
  await t.throwsAsync(
    readArrow(file, { readerSchema: parseSchema(logical('long', 'timestamp-micros')) }),
    { code: 'INCOMPATIBLE_SCHEMAS' },
  );
});

test('the last of two equal keys wins, and a padded varint is read', async (t) => {
  const definition = record('R', { flag: ['null', 'boolean'], counts: map('int') });
  const file = await fileWith(definition, 3, '0201 00  00 04 0261 02 0261 04 00  8200 00 00');
  t.deepEqual(rowsOf(await tableOf(file), parseSchema(definition)), [
    { flag: { boolean: true }, counts: {} },
    { flag: null, counts: { a: 2 } },
    { flag: { boolean: false }, counts: {} },
  ]);
});

test('a fault names its field and its record, after the records before it', async (t) => {
  for (const [type, sound, faulty, message] of [
    ['string', '0261', '02ff', /^a: invalid UTF-8.*record 2 of/],
    ['string', '0261', '06eda080', /invalid UTF-8/],
    [
      logical('string', 'uuid'),
      `48${hex('00112233-4455-6677-8899-AABBCCDDEEFF')}`,
      '0261',
      /^a: expected a UUID, got string "a"/,
    ],
    [
      logical('bytes', 'decimal', { precision: 4 }),
      '0201',
      `22${'01'.repeat(17)}`,
      /^a: the decimal .* 128 bits/,
    ],
    [array('null'), '00', 'feffffff0f00', /maxEmptyValues/],
    ['double', '00'.repeat(8), '00', /runs past the end/],
  ]) {
    const rows = [];
    const reading = async () => {
      for await (const batch of await readArrow(
        await fileWith(record('R', { a: type }), 2, sound + faulty),
      ))
        rows.push(batch.numRows);
    };
    await t.throwsAsync(reading, { message });
    t.deepEqual(rows, [1]);
  }
  const table = await tableOf(await fileWith('string', 1, '02ff'), { invalidUtf8: 'replace' });
  t.is(table.getChild('value').get(0), '\ufffd');
});

test('batches are bounded, and byte ranges share the records out', async (t) => {
  const file = await encodeContainer(
    parseSchema(record('R', { id: 'int' })),
    Array.from({ length: 140_000 }, (_, id) => ({ id })),
    { codec: 'deflate' },
  );
  const batches = await collect(await readArrow(file));
  t.deepEqual(
    batches.map(({ numRows }) => numRows),
    [65_536, 65_536, 8928],
  );
  t.is(batches[1].getChild('id').get(0), 65_536);
  const middle = file.length >> 1;
  const halves = [await tableOf(file, { end: middle }), await tableOf(file, { start: middle })];
  t.is(halves[1].getChild('id').get(0), halves[0].numRows);
  t.is(halves[0].numRows + halves[1].numRows, 140_000);
});

test('nulls cannot blow a small file up without bound', async (t) => {
  const file = await fileWith(
    record('R', { a: array(['null', fixed('F', 1e6)]) }),
    1,
    `9003${'00'.repeat(201)}`,
  );
  await t.throwsAsync(tableOf(file, { limits: { maxBlockBytes: 1e6 } }), {
    code: 'LIMIT_EXCEEDED',
  });
});

test('it needs no eval', (t) => {
  const script = `
    import { readArrow, writeArrow } from '@avrokit/arrow';
    import { encodeContainer } from '@avrokit/container';
    import { parseSchema } from '@avrokit/schema';
    const file = await encodeContainer(parseSchema(${JSON.stringify(enumOf('E', ['A', 'B']))}), Array(5000).fill('B'));
    const table = await (await readArrow(writeArrow(await readArrow(file)))).toTable();
    console.log(table.getChild('value').get(4999));`;
  t.is(
    execFileSync(
      process.execPath,
      ['--disallow-code-generation-from-strings', '--input-type=module', '-e', script],
      { encoding: 'utf8' },
    ),
    'B\n',
  );
});
