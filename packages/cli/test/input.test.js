import { symlinkSync } from 'node:fs';
import { encodeContainer } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { bytes, logical, record } from '@avrokit/testing';
import test from 'ava';
import { fileOf, lines, workspace } from './workspace.js';

test.serial("a folder's data files are read once each, and the rest is reported", async (t) => {
  const { run, path } = await workspace(t, {
    'table/000000_0': fileOf(1),
    'table/day=2/part.avro': fileOf(2),
    'table/day=2/part.avro.bak': fileOf(2),
    'table/notes.txt': 'hello',
    'table/_SUCCESS': '',
    'table/_temporary/part.avro': fileOf(2),
    'table/.part.avro.crc': '',
  });
  symlinkSync('day=2', path('table/current'), 'junction');
  const { out, err } = await run('count table');
  t.is(out, '2\n');
  t.deepEqual(
    err.match(/(?<=skipped table.)[^:]+/g).map((name) => name.replace('\\', '/')),
    ['day=2/part.avro.bak', 'notes.txt', 'current'],
  );
});

test.serial(
  'a schema may start with an underscore, and one with another ending is reported',
  async (t) => {
    const { run } = await workspace(t, {
      'in/_shared.avsc': JSON.stringify(record('Shared')),
      'in/other.json': JSON.stringify(record('Other')),
      'in/README.md': '# Hello',
    });
    const { out, err } = await run('types in');
    t.regex(out, /interface Shared/);
    t.regex(err, /^avrokit: skipped in.other\.json: [^\n]*\n$/);
  },
);

test.serial('a sample has the records that avro-tools takes', async (t) => {
  const { out } = await workspace(t, { 'all.avro': fileOf(...Array(20).keys()) });
  await out('cat --samplerate .25 all.avro sample.avro');
  t.is(await out('tojson sample.avro'), lines(0, 3, 7, 11, 15, 19));
});

test.serial('repair fails on a limit', async (t) => {
  const { run, list } = await workspace(t);
  const { status, err } = await run('repair --limits maxBlockBytes=1 ten.avro out.avro');
  t.deepEqual([status, list().includes('out.avro')], [1, false]);
  t.regex(err, /--limits maxBlockBytes=N/);
  t.like(await run('repair --drop-over-limit --limits maxBlockBytes=1 ten.avro out.avro'), {
    status: 0,
  });
});

const row = record('Row', {
  price: logical('bytes', 'decimal', { precision: 2, scale: 1 }),
  at: logical('long', 'timestamp-millis'),
});

test.serial('plain JSON prints all that can be read', async (t) => {
  const { out } = await workspace(t, {
    'rows.avro': encodeContainer(parseSchema(row), [
      { price: bytes('04d2'), at: 9223372036825200000n },
    ]),
  });
  t.is(
    await out('tojson --plain rows.avro'),
    '{"price":"123.4","at":"+292278994-08-16T23:00:00.000Z"}\n',
  );
});

test.serial('fromjson warns of an amount, and drops unknown fields only if told to', async (t) => {
  const { run, out } = await workspace(t, {
    'row.avsc': JSON.stringify(row),
    'rows.json': '{"price":"1.5","at":0,"extra":1}',
  });
  const line = 'fromjson --schema-file row.avsc rows.json rows.avro';
  t.regex((await run(line)).err, /extra: .*--unknown-fields ignore/);
  t.regex(
    (await run(`${line} --unknown-fields ignore`)).err,
    /^avrokit: warning: Row\.price: .*--plain\n$/,
  );
  await out(`${line} --unknown-fields ignore --plain`);
  t.is(await out('tojson --plain rows.avro'), '{"price":"1.5","at":"1970-01-01T00:00:00.000Z"}\n');
});

test.serial(
  'compat flags a change of meaning, and the commands keep what was written',
  async (t) => {
    const field =
      '{"type":"record","name":"R","fields":[{"name":"a","type":"double","default":0.0}]}';
    const { run, out } = await workspace(t, {
      'old.avdl': 'record R { timestamp_ms at; }',
      'new.avdl': 'record R { @logicalType("timestamp-micros") long at; }',
      'r.avsc': field,
    });
    t.like(await run('compat old.avdl new.avdl'), { status: 1 });
    await out('compat --ignore-logical-types old.avdl new.avdl');
    await out('random --count 1 --schema-file r.avsc r.avro');
    t.regex(await out('getschema r.avro'), /"default": 0\.0/);
    t.regex(await out('types r.avsc'), /"default": ?0\.0/);
  },
);
