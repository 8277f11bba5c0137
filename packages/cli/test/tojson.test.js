import { JsonOutput } from '@avrokit/json-encoding/internal/node';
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
import { container, damage, fileOf, lines, USER_LINES, workspace } from './workspace.js';

test.serial('tojson prints Avro JSON, plain JSON or indented JSON', async (t) => {
  const { prints, read } = await workspace(t);
  await prints('tojson users.avro', USER_LINES);
  await prints('tojson -', USER_LINES, { input: read('users.avro') });
  await prints(
    'tojson --plain users.avro',
    `{"id":9223372036854775807,"born":"1970-01-02"}
{"id":-1,"born":null}
`,
  );
  await prints(
    'tojson --pretty users.avro',
    `{
  "id": 9223372036854775807,
  "born": {
    "int": 1
  }
}
{
  "id": -1,
  "born": null
}
`,
  );
  await prints(
    'tojson --pretty --plain --head=1 users.avro',
    `{
  "id": 9223372036854775807,
  "born": "1970-01-02"
}
`,
  );
});

test.serial('--plain prints values that are outside the range of their logical type', async (t) => {
  const row = record('Row', {
    price: logical('bytes', 'decimal', { precision: 2, scale: 1 }),
    at: logical('long', 'timestamp-millis'),
  });
  const { prints } = await workspace(t, {
    'rows.avro': container(row, [{ price: bytes('04d2'), at: 9223372036825200000n }]),
  });
  await prints(
    'tojson --plain rows.avro',
    '{"price":"123.4","at":"+292278994-08-16T23:00:00.000Z"}\n',
  );
});

test.serial('--head counts across files, and reads no more than it needs', async (t) => {
  const { prints, write, read } = await workspace(t, { 'a.avro': fileOf(1, 2), 'b.avro': 'bad' });
  await write('damaged.avro', damage(read('ten.avro'), 1));
  await prints('tojson --head=3 a.avro ten.avro b.avro', lines(1, 2, 0));
  await prints('tojson --head=2 a.avro b.avro', lines(1, 2));
  await prints('tojson --head=2 damaged.avro', lines(0, 1));
  await prints('tojson --head=0 a.avro', '');
});

test.serial('a reader schema may be a file or JSON', async (t) => {
  const { prints, rejects, fails } = await workspace(t, {
    'v2.avdl': '\ufeffrecord User { double id; string name = "?"; }',
  });
  await prints(
    'tojson --reader-schema-file v2.avdl users.avro',
    `{"id":9223372036854776000,"name":"?"}
{"id":-1,"name":"?"}
`,
  );
  await prints('tojson --reader-schema ["long"] --head=1 ten.avro', '{"long":0}\n');
  await fails(
    'tojson --reader-schema "string" ten.avro',
    'ten.avro: the writer has int and the reader string; give the reader a union of both',
  );
  await rejects(
    'tojson --reader-schema v2.avdl ten.avro',
    'for a schema in a file, use --reader-schema-file',
  );
});

test.serial('the records before an invalid one are printed before the error', async (t) => {
  const { check, prints } = await workspace(t, {
    'bad.avro': bytes(`${containerHeader('string')} 06 0c 0261 02ff 0262 ${SYNC}`),
  });
  await check('tojson bad.avro', {
    out: '"a"\n',
    err: 'avrokit: bad.avro: invalid UTF-8; pass --invalid-utf8 replace to read it anyway (at byte 3), in record 2 of the block at byte 59\n',
    status: 1,
  });
  await prints('tojson --invalid-utf8 replace bad.avro', '"a"\n"\ufffd"\n"b"\n');
});

test.serial('records that take no bytes are printed', async (t) => {
  const { prints } = await workspace(t, { 'nulls.avro': container('null', [null, null, null]) });
  await prints('tojson nulls.avro', lines(null, null, null));
});

test.serial('a large block is printed in chunks of about 256 KiB', async (t) => {
  // Each line has 1,024 bytes.
  const text = 'x'.repeat(1021);
  const { run } = await workspace(t, {
    'big.avro': container('string', Array(600).fill(text), { blockSize: 1e6 }),
  });
  const { chunks } = await run('tojson big.avro');
  t.deepEqual(
    chunks.map(({ length }) => length / 1024),
    [256, 256, 88],
  );
});

const point = record('Point', { x: 'int', y: 'int' });
const drawing = record('Drawing', {
  named: map(point),
  path: array('Point'),
  maybe: ['null', 'Point'],
  deep: map(array(['null', 'Point'])),
});
const DRAWING = {
  named: { a: { x: 1, y: 2 } },
  path: [{ x: 3, y: 4 }],
  maybe: { x: 5, y: 6 },
  deep: { b: [null, { x: 7, y: 8 }] },
};

test.serial('--fields selects through maps, arrays and unions', async (t) => {
  const { prints } = await workspace(t, { 'in.avro': container(drawing, [DRAWING]) });
  for (const [flags, expected] of [
    ['--fields named.y', '{"named":{"a":{"y":2}}}'],
    ['--fields path.x', '{"path":[{"x":3}]}'],
    ['--fields maybe.y', '{"maybe":{"Point":{"y":6}}}'],
    ['--fields deep.x', '{"deep":{"b":[null,{"Point":{"x":7}}]}}'],
    ['--fields named.x,maybe.y --plain', '{"named":{"a":{"x":1}},"maybe":{"y":6}}'],
    ["--fields 'path.y, path.x'", '{"path":[{"y":4,"x":3}]}'],
    ['--fields path --fields named.x', '{"path":[{"x":3,"y":4}],"named":{"a":{"x":1}}}'],
  ])
    await prints(`tojson ${flags} in.avro`, `${expected}\n`);
});

test.serial('--fields rejects an unknown or empty name', async (t) => {
  const { fails, rejects } = await workspace(t);
  await fails(
    'tojson --fields bron users.avro',
    'users.avro: the schema has no field "bron"; did you mean "born"?',
  );
  await rejects('tojson --fields id, users.avro', '--fields takes names with commas between them');
});

test.serial('ordinary records stay on the fast path from bytes to JSON', async (t) => {
  const definition = record('Row', {
    id: 'long',
    name: 'string',
    ok: 'boolean',
    ratio: 'double',
    data: 'bytes',
    hash: fixed('Hash', 1),
    kind: enumOf('Kind', ['A', 'B']),
    day: ['null', logical('int', 'date')],
    tags: array('string'),
    places: map(point),
  });
  const row = {
    id: 1,
    name: 'é\n',
    ok: true,
    ratio: 0.5,
    data: bytes('41'),
    hash: bytes('42'),
    kind: 'B',
    day: 1,
    tags: ['t'],
    places: { p: { x: 1, y: 2 } },
  };
  const { out, prints } = await workspace(t, { 'in.avro': container(definition, [row, row]) });

  // Only the fallback passes the text of a whole record to this method.
  const { json } = JsonOutput.prototype;
  let fallbacks = 0;
  JsonOutput.prototype.json = function (text) {
    if (text.startsWith('{')) fallbacks++;
    return json.call(this, text);
  };
  t.teardown(() => (JsonOutput.prototype.json = json));

  await prints(
    'tojson --head=1 in.avro',
    '{"id":1,"name":"é\\n","ok":true,"ratio":0.5,"data":"A","hash":"B","kind":"B","day":{"int":1},"tags":["t"],"places":{"p":{"x":1,"y":2}}}\n',
  );
  await prints(
    'tojson --head=1 --plain in.avro',
    '{"id":1,"name":"é\\n","ok":true,"ratio":0.5,"data":"A","hash":"B","kind":"B","day":"1970-01-02","tags":["t"],"places":{"p":{"x":1,"y":2}}}\n',
  );
  await prints(
    'tojson --fields id,places.y in.avro',
    '{"id":1,"places":{"p":{"y":2}}}\n'.repeat(2),
  );
  t.is(fallbacks, 0);
  await out('tojson --pretty in.avro');
  t.is(fallbacks, 2);
});

test.serial('tojson waits for a slow reader of its output', async (t) => {
  const { out } = await workspace(t, {
    'big.avro': container('string', Array(600).fill('x'.repeat(1021)), { blockSize: 1e6 }),
  });
  const queued = [];
  function _write(chunk, _, done) {
    queued.push(this.writableLength - chunk.length);
    setImmediate(done);
  }
  await out('tojson big.avro', { stdout: { _write } });
  t.deepEqual(queued, [0, 0, 0]);
});
