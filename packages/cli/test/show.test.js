import {
  array,
  bytes,
  containerHeader,
  enumOf,
  fixed,
  logical,
  map,
  record,
  SYNC,
} from '@avrokit/testing';
import test from 'ava';
import { fit, pad } from '../dist/show/fit.js';
import { container, damage, workspace } from './workspace.js';

const change = record('Change', {
  before: ['null', record('Row', { id: 'int', name: 'string' })],
  after: ['null', 'Row'],
  op: 'string',
});
const CHANGE = {
  before: { id: 1, name: '東京都🎉' },
  after: { id: 2, name: 'b\n' },
  op: '東京都東京都東京都東京都',
};

/** The three parts of the output of `show`: the summary, the schema and the table. */
const partsOf = (text) => text.trimEnd().split('\n\n');

test.serial('show fits the width of the terminal, also with wide characters', async (t) => {
  const { prints } = await workspace(t, { 'changes.avro': container(change, [CHANGE]) });
  const expected = `changes.avro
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
`;
  await prints('show changes.avro', expected, { env: { COLUMNS: '50' } });
  await prints('show changes.avro', expected, { stdout: { columns: 50 }, env: { COLUMNS: '20' } });
  await prints(
    'show --fields after.id changes.avro',
    `changes.avro
1 record in 1 block, codec null
376 B in all, 58 B a block, 58 B a record

Change
└─ after: null | Row
   └─ id: int

after
────────
{"id":2}
`,
  );
});

test.serial('show drops columns that would be narrower than 12 characters', async (t) => {
  const text = 'x'.repeat(200);
  const { out } = await workspace(t, {
    'in.avro': container(record('R', { a: 'string', b: 'string', c: 'string' }), [
      { a: text, b: text, c: text },
    ]),
  });
  const tableAt = async (columns) => partsOf(await out('show in.avro', { stdout: { columns } }))[2];
  t.is(
    await tableAt(40),
    `a             b             c
────────────  ────────────  ────────────
xxxxxxxxxxx…  xxxxxxxxxxx…  xxxxxxxxxxx…`,
  );
  t.is(
    await tableAt(39),
    `a                   b
──────────────────  ──────────────────
xxxxxxxxxxxxxxxxx…  xxxxxxxxxxxxxxxxx…
… and 1 more column, which --fields ca…`,
  );
  t.is(
    await tableAt(25),
    `a
─────────────────────────
xxxxxxxxxxxxxxxxxxxxxxxx…
… and 2 more columns, wh…`,
  );
  t.is(
    await tableAt(5),
    `a
─────
xxxx…
… an…`,
  );
  t.is(
    await tableAt(1),
    `a
─
…
…`,
  );
  t.is((await tableAt(undefined)).split('\n')[1].length, 100);
});

test.serial('show says how many columns it dropped', async (t) => {
  const names = ['a', 'b', 'c', 'd', 'e'].map((letter) => letter.repeat(12));
  const objectOf = (value) => Object.fromEntries(names.map((name) => [name, value]));
  const { out } = await workspace(t, {
    'in.avro': container(record('R', objectOf('int')), [objectOf(1)]),
  });
  const lastLineAt = async (columns) =>
    (await out('show in.avro', { stdout: { columns } })).split('\n').at(-2);
  t.is(await lastLineAt(54), '… and 1 more column, which --fields can choose');
  t.is(await lastLineAt(53), '… and 2 more columns, which --fields can choose');
});

test.serial('show aligns numbers to the right, and quotes only the string "null"', async (t) => {
  const definition = record('R', {
    number: ['null', 'double'],
    text: ['null', 'string'],
    prefix: 'string',
    suffix: 'string',
    day: logical('int', 'date'),
  });
  const { out } = await workspace(t, {
    'in.avro': container(definition, [
      { number: -1.5, text: 'null', prefix: '1', suffix: '1', day: 0 },
      { number: null, text: null, prefix: 'a1', suffix: '1a', day: 1 },
      { number: 1e21, text: 'a\tb', prefix: '2', suffix: '2', day: 2 },
      { number: 1e-10, text: '', prefix: '3', suffix: '3', day: 3 },
    ]),
  });
  t.is(
    partsOf(await out('show in.avro'))[2],
    `number  text    prefix  suffix  day
──────  ──────  ──────  ──────  ──────────
  -1.5  "null"  1       1       1970-01-01
  null  null    a1      1a      1970-01-02
 1e+21  a\\tb    2       2       1970-01-03
 1e-10          3       3       1970-01-04`,
  );
});

test.serial('show names every kind of type, and lists the fields of a record once', async (t) => {
  const definition = record('n.All', {
    price: logical('bytes', 'decimal', { precision: 9, scale: 2 }),
    day: logical('int', 'date'),
    kind: enumOf('Kind', ['A', 'B']),
    hash: fixed('Hash', 4),
    next: ['null', 'All'],
    either: [record('Left', { a: 'int' }), record('Right', { b: 'Left' })],
    lists: map(array(record('Item', { inner: record('Inner', { c: 'long' }) }))),
  });
  const { prints } = await workspace(t, { 'in.avro': container(definition, []) });
  await prints(
    'show in.avro',
    `in.avro
0 records in 0 blocks, codec null

n.All
├─ price: decimal(9, 2)
├─ day: date (int)
├─ kind: n.Kind {A, B}
├─ hash: n.Hash (4 bytes)
├─ next: null | n.All
├─ either: n.Left | n.Right
│  ├─ Left.a: int
│  └─ Right.b: n.Left
└─ lists: map<array<n.Item>>
   └─ inner: n.Inner
      └─ c: long
`,
  );
});

test.serial('show fits the height of the terminal', async (t) => {
  const objectOf = (value) =>
    Object.fromEntries(Array.from({ length: 31 }, (_, i) => [`f${i}`, value]));
  const { out } = await workspace(t, {
    'in.avro': container(record('R', objectOf('int')), Array(12).fill(objectOf(1))),
  });
  for (const [flags, options, treeLines, records] of [
    ['', {}, 31, 10],
    ['', { env: { LINES: '51' } }, 32, 10],
    ['', { stdout: { rows: 20 }, env: { LINES: '51' } }, 6, 5],
    ['', { stdout: { rows: 5 } }, 6, 1],
    ['--head 11', {}, 30, 11],
  ]) {
    const [, tree, table] = partsOf(await out(`show ${flags} in.avro`, options));
    t.deepEqual([tree.split('\n').length, table.match(/^ 1 /gm).length], [treeLines, records]);
    t.is(
      tree.split('\n').at(-1),
      treeLines === 32
        ? '└─ f30: int'
        : `… and ${33 - treeLines} more fields, which getschema prints`,
    );
  }
});

test.serial('show counts all blocks, but decodes only those that it shows', async (t) => {
  const { prints, out } = await workspace(t, {
    'bad.avro': bytes(`${containerHeader('string')} 02 04 0261 ${SYNC} 02 04 02ff ${SYNC}`),
    'nulls.avro': container('null', Array(1500).fill(null), { metadata: { a: '', b: '' } }),
    'large.avro': container('bytes', [new Uint8Array(1230), new Uint8Array(2.5e6)], {
      blockSize: 1,
    }),
  });
  await prints(
    'show --head 3 ten.avro',
    `ten.avro
10 records in 5 blocks, codec null, metadata note
165 B in all, 2 B a block, 1 B a record

int

value
─────
    0
    1
    2
`,
  );
  await prints(
    'show --head 1 bad.avro',
    `bad.avro
2 records in 2 blocks, codec null
99 B in all, 2 B a block, 2 B a record

string

value
─────
a
`,
  );
  await prints(
    'show --head 1 nulls.avro',
    `nulls.avro
1,500 records in 1 block, codec null, metadata a, b
82 B in all, 0 B a block, 0 B a record

null

value
─────
 null
`,
  );
  t.is(
    partsOf(await out('show --head 0 large.avro'))[0],
    `large.avro
2 records in 2 blocks, codec null
2.5 MB in all, 1.3 MB a block, 1.3 MB a record`,
  );
  t.regex(await out('show --invalid-utf8 replace bad.avro'), /\na\n\ufffd\n$/);
});

test.serial('show prints what it could read of a damaged file, and then fails', async (t) => {
  const { check, read } = await workspace(t);
  const input = await damage(read('ten.avro'), 1);
  await check(
    'show -',
    {
      out: `standard input, as far as it could be read
2 records in 1 block, codec null, metadata note
85 B in all, 2 B a block, 1 B a record

int

value
─────
    0
    1
`,
      err: 'avrokit: standard input: a block cannot have -64 records in 2 bytes (at byte 85)\n',
      status: 1,
    },
    { input },
  );
});

test.serial('text is cut and padded by its width on a terminal', (t) => {
  t.deepEqual(
    [
      fit('abcd', 4),
      fit('abcde', 4),
      fit('東京都', 5),
      fit('東京都', 4),
      fit('e\u0301e\u0301e', 2),
    ],
    ['abcd', 'abc…', '東京…', '東…', 'e\u0301…'],
  );
  t.deepEqual(
    [pad('東', 3, 'left'), pad('東', 3, 'right'), pad('東', 1, 'left')],
    [' 東', '東 ', '東'],
  );
});

test.serial('show cuts a cell at 1,000 characters, however wide the terminal is', async (t) => {
  const { out } = await workspace(t, { 'in.avro': container('string', ['x'.repeat(1500)]) });
  const [summary, , table] = partsOf(await out('show in.avro', { stdout: { columns: 2000 } }));
  t.is(summary.split('\n')[2], '1.6 kB in all, 1.5 kB a block, 1.5 kB a record');
  t.is(table.split('\n')[2], 'x'.repeat(1000));
});
