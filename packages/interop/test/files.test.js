import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { bzip2 } from '@avrokit/codec-bzip2';
import { snappy } from '@avrokit/codec-snappy';
import { xz } from '@avrokit/codec-xz';
import { zstandard } from '@avrokit/codec-zstandard';
import { deflate, encodeContainer } from '@avrokit/container';
import { openFile } from '@avrokit/container/node';
import { decodeJson } from '@avrokit/json-encoding';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { parseJson } from '@avrokit/schema/internal/json';
import { createRandomValues } from '@avrokit/schema/random';
import { record, tempFolder } from '@avrokit/testing';
import test from 'ava';
import { avrokit, data, filesIn, java, python, run } from '../peers/index.js';

const codecs = [deflate(), snappy(), zstandard(), bzip2(), xz({ level: 1 })];
const read = async (path, options) => (await openFile(path, { codecs, ...options })).toArray();

/** Converts a value to the form that the Python peer prints, in which bytes are Latin-1 text. */
function asPythonPrints(value) {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('latin1');
  if (Array.isArray(value)) return value.map(asPythonPrints);
  return typeof value === 'object' && value
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, asPythonPrints(item)]))
    : value;
}

const pythonValues = async (path) => parseJson(await python('dump', path), { lenient: true });
const javaValues = async (path, schema) =>
  (await java(['tojson', path]))
    .trim()
    .split('\n')
    .map((line) => decodeJson(schema, line));

for (const path of [
  ...filesIn('apache-avro/share/test', '.avro'),
  ...filesIn('arrow-testing/data/avro', '.avro'),
]) {
  test.serial(`reads ${path.slice(data('').length)} as Apache does`, async (t) => {
    const reader = await openFile(path, { codecs, unions: 'bare' });
    const ours = await reader.toArray();
    // Python cannot read the xz codec.
    if (reader.codec === 'xz') t.deepEqual(ours, await javaValues(path, reader.schema));
    else t.deepEqual(asPythonPrints(ours), await pythonValues(path));
    t.is(
      (await read(path, { logicalTypes: standardLogicalTypes })).length,
      ours.length,
      basename(path),
    );
  });
}

const interop = parseSchema(
  readFileSync(data('apache-avro/share/test/schemas/interop.avsc'), 'utf8'),
);
const records = Array.from({ length: 300 }, createRandomValues(interop, { seed: 1 }));

async function writeOurFile(t, name) {
  const path = join(tempFolder(t), 'ours.avro');
  // We cannot write bzip2, so for that codec only the peer's file is tested.
  const codec = codecs.find((codec) => codec.name === name && name !== 'bzip2');
  writeFileSync(path, await encodeContainer(interop, records, { codec, blockSize: 8000 }));
  return path;
}

for (const codec of ['null', 'deflate', 'snappy', 'zstandard', 'bzip2']) {
  test.serial(
    `Python and Avrokit read each other's interop.avsc files, with the codec ${codec}`,
    async (t) => {
      const path = await writeOurFile(t, codec);
      t.deepEqual(await pythonValues(path), asPythonPrints(records));
      await python('copy', path, `${path}.copy`, codec);
      // In Python a boolean is also a number, so Python writes it as this union's double branch.
      const asPythonWrites = ({ unionField: value, ...rest }) => ({
        ...rest,
        unionField: typeof value === 'boolean' ? +value : value,
      });
      t.deepEqual(await read(`${path}.copy`), records.map(asPythonWrites));
    },
  );
}

for (const codec of ['null', 'deflate', 'snappy', 'xz', 'bzip2']) {
  test.serial(
    `Java and Avrokit read each other's interop.avsc files, with the codec ${codec}`,
    async (t) => {
      const path = await writeOurFile(t, codec);
      t.deepEqual(await javaValues(path, interop), records);
      await java(['copy', path, `${path}.copy`, codec]);
      t.deepEqual(await read(`${path}.copy`), records);
    },
  );
}

for (const codec of ['null', 'deflate', 'snappy']) {
  test.serial(
    `C and Avrokit read each other's interop.avsc files, with the codec ${codec}`,
    async (t) => {
      const path = await writeOurFile(t, codec);
      await run('avromod', [`--codec=${codec}`, '--block-size=100000', path, `${path}.copy`]);
      t.deepEqual(await read(`${path}.copy`), records);
    },
  );
}

test('logical types that Python wrote are read as the same values', async (t) => {
  const path = join(tempFolder(t), 'logical.avro');
  const definition = record('R', {
    decimal: { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 },
    date: { type: 'int', logicalType: 'date' },
    time: { type: 'long', logicalType: 'time-micros' },
    timestamp: { type: 'long', logicalType: 'timestamp-micros' },
  });
  await python('logical', path, JSON.stringify(definition));
  t.deepEqual(await read(path, { logicalTypes: standardLogicalTypes }), [
    {
      decimal: '-1234.56',
      date: '1969-12-31',
      time: '23:59:58.123456',
      timestamp: '1969-12-31T23:59:58.123456Z',
    },
  ]);
});

test("the command prints Apache's files, and writes one that Python and C read", async (t) => {
  const sample = (name) => data(`apache-avro/share/test/data/${name}`);
  const parseLines = (text) =>
    text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  const weather = parseLines(readFileSync(sample('weather.json'), 'utf8'));
  for (const name of [
    'weather.avro',
    'weather-deflate.avro',
    'weather-snappy.avro',
    'weather-zstd.avro',
  ]) {
    t.deepEqual(parseLines(await avrokit(['tojson', sample(name)])), weather);
  }
  t.deepEqual(
    parseLines(await avrokit(['tojson', sample('syncInMeta.avro')])),
    await pythonValues(sample('syncInMeta.avro')),
  );
  await t.throwsAsync(avrokit(['tojson', sample('test.avro12')]), {
    message: /format of Avro 1\.2/,
  });
  const path = join(tempFolder(t), 'weather.avro');
  await avrokit([
    'fromjson',
    '--codec',
    'deflate',
    '--schema-file',
    sample('../schemas/weather.avsc'),
    sample('weather.json'),
    path,
  ]);
  t.deepEqual(await pythonValues(path), weather);
  t.deepEqual(parseLines(await run('avrocat', [path])), weather);
  await avrokit(['sort', path, `${path}.sorted`]);
  t.deepEqual(
    (await read(`${path}.sorted`)).map(({ station, temp }) => [station, temp]),
    (await read(sample('weather-sorted.avro'))).map(({ station, temp }) => [station, temp]),
  );
});
