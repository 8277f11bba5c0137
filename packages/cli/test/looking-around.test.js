import { encodeContainer } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { record } from '@avrokit/testing';
import { tableFromArrays, tableFromIPC, tableToIPC } from 'apache-arrow';
import test from 'ava';
import { fileOf, LINES, lines, workspace } from './workspace.js';

const change = record('Change', {
  before: ['null', record('Row', { id: 'int', name: 'string' })],
  after: ['null', 'Row'],
  op: 'string',
});
const changes = () =>
  encodeContainer(parseSchema(change), [
    {
      before: { id: 1, name: '東京都🎉' },
      after: { id: 2, name: 'b\n' },
      op: '東京都東京都東京都東京都',
    },
  ]);

test('tojson and getschema take several files, folders and quoted globs', async (t) => {
  const { out, run } = await workspace(t, {
    'data/a.avro': fileOf(1, 2),
    'data/deep/b.avro': fileOf(3),
    'data/_SUCCESS': '',
    '[odd].avro': fileOf(4),
    'changes.avro': changes(),
  });
  for (const inputs of ['data', 'data/**/*.avro', 'data/a.avro data/deep', 'dat?'])
    t.is(await out(`tojson ${inputs}`), lines(1, 2, 3), inputs);
  t.is(await out('tojson --head=3 data/a.avro [odd].avro data/deep'), lines(1, 2, 4));
  t.is(await out('getschema data'), '"int"\n');
  t.like(await run('getschema data changes.avro'), {
    status: 0,
    err: 'avrokit: changes.avro has another schema\n',
  });
  t.like(await run('tojson *.parquet'), {
    status: 1,
    err: 'avrokit: *.parquet: no file matches\n',
  });
});

test('--fields projects, even one type in two ways', async (t) => {
  const { out, run } = await workspace(t, { 'changes.avro': changes() });
  t.is(
    await out('tojson --fields before.id,after.name changes.avro'),
    '{"before":{"Row":{"id":1}},"after":{"Row":{"name":"b\\n"}}}\n',
  );
  t.is(
    await out('tojson --plain --fields after.id,before.id changes.avro'),
    '{"after":{"id":2},"before":{"id":1}}\n',
  );
  t.is(
    (await run('tojson --fields after.nmae changes.avro')).err,
    'avrokit: changes.avro: the schema has no field "after.nmae"; did you mean "name"?\n',
  );
});

test('show fits the terminal, wide characters included', async (t) => {
  const { shell, run } = await workspace(t, { 'changes.avro': changes() });
  t.is(
    (await shell('COLUMNS=50 avrokit show changes.avro')).out,
    `changes.avro
1 record in 1 block, codec null
376 B in all, 58 B a block, 58 B a record

Change
├─ before: null | Row
│  ├─ id: int
│  └─ name: string
├─ after: null | Row
└─ op: string

before           after            op
───────────────  ───────────────  ───────────────
{"id":1,"name"…  {"id":2,"name"…  東京都東京都東…
`,
  );
  t.regex((await run('cat changes.avro')).err, /avrokit show/);
});

test('toarrow and fromarrow go both ways, by files and by pipes', async (t) => {
  const { out, shell, read, run } = await workspace(t);
  await out('fromjson --schema-file user.avsc users.json users.avro');
  for (const name of ['users.arrow', 'users.arrows']) {
    await out(`toarrow users.avro ${name}`);
    t.deepEqual([...tableFromIPC(read(name)).getChild('id')], [9223372036854775807n, -1n]);
    for (const input of [name, `- < ${name}`])
      t.is((await shell(`avrokit fromarrow --codec zstd ${input} | avrokit tojson -`)).out, LINES);
  }
  t.deepEqual(
    [read('users.arrow').toString('latin1', 0, 6), read('users.arrows').readInt32LE()],
    ['ARROW1', -1],
  );
  t.is(
    (
      await shell(
        'avrokit toarrow --fields id - users.avro - < users.avro | avrokit fromarrow - | avrokit count -',
      )
    ).out,
    '4\n',
  );
  t.regex(
    (await run('toarrow users.avro ten.avro both.arrow')).err,
    /ten.avro: its schema differs/,
  );
});

test('an empty file goes to Arrow and back with its schema', async (t) => {
  const { shell } = await workspace(t, { 'empty.avro': encodeContainer(parseSchema(change), []) });
  for (const format of ['file', 'stream'])
    t.regex(
      (
        await shell(
          `avrokit toarrow --format ${format} empty.avro - | avrokit fromarrow - | avrokit getschema -`,
        )
      ).out,
      /"name": "Change"/,
    );
});

test('joined streams are all read, and joined files are refused', async (t) => {
  const twice = (format) =>
    Buffer.concat(Array(2).fill(tableToIPC(tableFromArrays({ a: Int32Array.of(1, 2) }), format)));
  const { shell, run } = await workspace(t, {
    'two.arrows': twice('stream'),
    'two.arrow': twice('file'),
  });
  t.like(await shell('avrokit fromarrow two.arrows | avrokit count -'), { out: '4\n', err: '' });
  t.regex((await run('fromarrow two.arrow out.avro')).err, /another file is joined/);
});

test('Arrow that is cut short, or is none, is refused', async (t) => {
  const table = tableFromArrays({ a: Int32Array.of(1, 2, 3) });
  const { run, list } = await workspace(t, {
    'cut.arrow': tableToIPC(table, 'file').subarray(0, -20),
    'cut.arrows': tableToIPC(table).subarray(0, -8),
    'half.arrows': tableToIPC(table).subarray(0, -16),
  });
  for (const name of ['cut.arrow', 'cut.arrows', 'half.arrows'])
    t.regex((await run(`fromarrow ${name} out.avro`)).err, /damaged or cut short/);
  t.is(
    (await run('fromarrow ten.avro out.avro')).err,
    "avrokit: ten.avro: it is not in Arrow's IPC format\n",
  );
  t.false(list().includes('out.avro'));
});

test('fromjson --plain reads every record with the schema that infer gives', async (t) => {
  const { shell } = await workspace(t);
  for (const [input, expected] of [
    [
      '{"a b":1.0,"id":9007199254740993}\n{"a b":2,"id":0.5,"more":[null]}',
      '{"a_b":1,"id":9007199254740993,"more":null}\n{"a_b":2,"id":0.5,"more":[null]}\n',
    ],
    ['[{"a":1},{"a":"x"}]', '{"a":1}\n{"a":"x"}\n'],
    ['[1,2]\n[3]\n[]', '[1,2]\n[3]\n[]\n'],
    ['[[1,2],[3]]', '[[1,2],[3]]\n'],
    ['{"a":1} [[{"b":2}]]', '{"a":1}\n[[{"b":2}]]\n'],
  ]) {
    const line = `printf '${input}' > in.json; avrokit infer in.json > in.avsc && avrokit fromjson --plain --schema-file in.avsc in.json | avrokit tojson --plain -`;
    t.like(await shell(line), { out: expected, err: '' });
  }
  t.regex(
    (await shell('echo 18446744073709551615 | avrokit infer -')).err,
    /no long holds 18446744073709551615/,
  );
  t.like(await shell('echo 1.0 | avrokit infer -'), { out: '"double"\n' });
});

test('fromtext keeps every line, the last too, and totext gives them back', async (t) => {
  const { out, run } = await workspace(t, { 'in.txt': 'a\r\n\né\rlast' });
  await out('fromtext in.txt lines.avro');
  t.is(await out('totext lines.avro -'), 'a\n\né\nlast\n');
  t.regex((await run('totext ten.avro')).err, /its schema is int/);
});

test('a slip in a command or a flag gets the nearest one', async (t) => {
  const { run } = await workspace(t);
  t.regex((await run('tojsno ten.avro')).err, /did you mean "tojson"/);
  t.like(await run('tojson --prety ten.avro'), {
    status: 2,
    err: `avrokit: Unknown option '--prety'; did you mean "--pretty"? (see avrokit tojson --help)\n`,
  });
});
