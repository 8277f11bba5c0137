import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { encodeContainer, readBlocks } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { collect, hex, record } from '@avrokit/testing';
import test from 'ava';
import { LINES, lines, workspace } from './workspace.js';

test.serial(
  'JSON goes into a file and comes out, through pipes and with every codec',
  async (t) => {
    const { run, out } = await workspace(t);
    for (const codec of ['null', 'deflate', 'snappy', 'zstandard', 'xz']) {
      const { bytes } = await run(`fromjson --schema-file user.avsc --codec ${codec} -`, LINES);
      t.true(bytes.includes(codec));
      t.is(await out('tojson -', bytes), LINES);
    }
  },
);

test.serial('plain JSON, as Windows saves it, and a reader schema', async (t) => {
  const { out, run } = await workspace(t, {
    'array.json': Buffer.from(
      '\ufeff[\r\n {\r\n  "id": 1,\r\n  "born": "1970-01-03"\r\n },\r\n\r\n {"id": 2}\r\n]\r\n',
      'utf16le',
    ),
    'v2.avdl': '\ufeffrecord User { double id; string name = "?"; }',
  });
  await out('fromjson --plain --schema-file user.avsc array.json out.avro');
  t.regex(
    (await run('fromjson --plain --schema-file user.avsc users.json')).err,
    /without --plain\n$/,
  );
  t.is(await out('tojson --plain --head=1 out.avro'), '{"id":1,"born":"1970-01-03"}\n');
  t.is(
    await out('tojson --reader-schema-file v2.avdl --pretty --head 1 out.avro'),
    '{\n  "id": 1,\n  "name": "?"\n}\n',
  );
});

test.serial('an error is one line with file, line and field, and leaves no output', async (t) => {
  const { run, list, read } = await workspace(t, {
    'bad.json': `${LINES}\n{"id":"3"}\n`,
    'syntax.json': '{\n"id": 1,\n}',
    'old.avro': 'precious',
  });
  const before = list();
  for (const [line, err, status = 1] of [
    [
      'fromjson --schema-file user.avsc bad.json old.avro',
      'bad.json: line 4: id: expected long, got string "3"',
    ],
    [
      'fromjson --schema-file user.avsc syntax.json',
      'syntax.json: line 3: invalid JSON: expected a key in double quotes, got "}"',
    ],
    ['tojson none.avro', 'none.avro: no such file or directory'],
    [
      'cat users.json new.avro',
      'users.json: not an Avro container file: it does not start with "Obj" and the byte 1',
    ],
    [
      'count --limits maxBlockBytes=1 ten.avro',
      'ten.avro: the size of a block exceeds the limit of 1; raise it with --limits maxBlockBytes=N to allow it',
    ],
    ['cat ten.avro ./ten.avro', './ten.avro is both input and output (see avrokit cat --help)', 2],
    [
      'concat ten.avro old.avro',
      'old.avro would be overwritten; name an output after the inputs (see avrokit concat --help)',
      2,
    ],
    ['tojson', 'expected INPUT..., got 0 arguments (see avrokit tojson --help)', 2],
    ['tojson --nope x', "Unknown option '--nope' (see avrokit tojson --help)", 2],
  ]) {
    t.like(await run(line), { out: '', err: `avrokit: ${err}\n`, status });
  }
  t.deepEqual([list(), read('old.avro').toString()], [before, 'precious']);
});

test.serial('ends quietly on a closed pipe', async (t) => {
  const { start } = await workspace(t, {
    'big.avro': await encodeContainer(parseSchema('int'), Array(1e6).keys()),
  });
  const child = start('tojson big.avro');
  await once(child.stdout, 'data');
  child.stdout.destroy();
  t.deepEqual(await Promise.all([text(child.stderr), once(child, 'close')]), ['', [0, null]]);
});

test.serial('getschema, getmeta and count', async (t) => {
  const { out } = await workspace(t);
  t.is(await out('getschema ten.avro'), '"int"\n');
  t.is(await out('getmeta ten.avro'), 'avro.schema\t"int"\navro.codec\tnull\nnote\ta\\tb\n');
  t.is(await out('getmeta --key note ten.avro'), 'a\tb\n');
  t.is(await out('count ten.avro ten.avro'), '20\n');
});

test.serial('cat, concat, recodec and sort', async (t) => {
  const { out, run, list } = await workspace(t, {
    'other.avro': await encodeContainer(parseSchema('long'), [1]),
  });
  await out('cat --offset 1 --limit 3 --samplerate 0.5 ten.avro some.avro');
  await out('recodec --codec zstandard --level -1 some.avro small.avro');
  await out('concat small.avro ten.avro both.avro');
  t.is(await out('tojson both.avro'), lines(1, 2, 4, ...Array(10).keys()));
  await out('sort --temp-dir . both.avro sorted.avro');
  t.is(await out('tojson sorted.avro'), lines(0, 1, 1, 2, 2, 3, 4, 4, 5, 6, 7, 8, 9));
  t.regex(await out('getmeta sorted.avro'), /zstandard\nnote/);
  t.like(await run('concat ten.avro other.avro no.avro'), {
    status: 1,
    err: 'avrokit: other.avro: its schema differs from that of ten.avro\n',
  });
  t.deepEqual(
    list().filter((name) => /^(no\.|\.|avrokit-)/.test(name)),
    [],
  );
});

test.serial('validate finds damage, and repair saves the rest', async (t) => {
  const file = await encodeContainer(parseSchema('int'), Array(6).keys(), { blockSize: 2 });
  const { start, end } = (await collect(await readBlocks(file)))[1];
  const { out, run } = await workspace(t, {
    'bad.avro': file.with(start, 0x7f),
    'bad.json': '{}\n{"id":1}\n{"id":true}',
  });
  t.like(await run('validate bad.avro ten.avro user.avsc'), {
    status: 1,
    out: 'ten.avro: valid, 10 records\nuser.avsc: valid\n',
  });
  t.regex(
    (await run('validate --schema-file user.avsc bad.json')).err,
    /^bad\.json: line 1: id: .*\nbad\.json: line 3: id: .*\n$/,
  );
  t.regex(
    await out('repair -o report bad.avro'),
    new RegExp(`^Skipped bytes ${start} to ${end}: .*\nIntact: 4 records in 2 blocks`),
  );
  for (const [which, expected] of Object.entries({
    all: [0, 1, 4, 5],
    prior: [0, 1],
    after: [4, 5],
  })) {
    await out(`repair -o ${which} bad.avro fixed.avro`);
    t.is(await out('tojson fixed.avro'), lines(...expected));
  }
});

test.serial('random is seeded', async (t) => {
  const { out, run } = await workspace(t);
  const records = async (seed) =>
    out(
      'tojson --plain -',
      (await run(`random --schema-file user.avsc --count 20 --seed ${seed} -`)).bytes,
    );
  const first = await records(1);
  t.is(first.split('\n').length, 21);
  t.is(await records(1), first);
  t.not(await records(2), first);
});

test.serial('fragments, canonical forms and fingerprints', async (t) => {
  const { out, run } = await workspace(t);
  const { bytes } = await run('jsontofrag --schema-file user.avsc users.json');
  t.is(hex(bytes), 'feffffffffffffffff0102020100');
  t.is(await out('fragtojson --no-pretty --schema-file user.avsc -', bytes), LINES);
  t.is(await out('fragtojson "int" -', Buffer.of(2)), '1\n');
  t.is(await out('canonical -', '{"type": "int", "doc": "x"}'), '"int"\n');
  t.is(await out('fingerprint -', '"int"'), '8f5c393f1ad57572 -\n');
  t.is(
    await out('fingerprint --fingerprint MD5 -', '"int"'),
    'ef524ea1b91e73173d938ade36c1db32 -\n',
  );
});

test.serial('compat gates on its report', async (t) => {
  const { out, run } = await workspace(t, { 'v2.avdl': 'record User { long id; string name; }' });
  t.like(await run('compat user.avsc v2.avdl'), {
    status: 1,
    out: 'v2.avdl cannot read user.avsc: name: the writer lacks this field; give it a default in the reader [missing-default]\n',
  });
  t.is(await out('compat --mode full user.avsc user.avsc'), 'user.avsc is full compatible\n');
});

const GREETER =
  'protocol G { record Reply { string text; } enum Other { A } Reply hello(string name); }';

test.serial('idl, idl2schemata and types', async (t) => {
  const { out, run, list, read } = await workspace(t, { 'g.avdl': GREETER });
  t.is(JSON.parse(await out('idl', GREETER)).protocol, 'G');
  await out('idl2schemata g.avdl schemas');
  t.deepEqual(list('schemas'), ['Other.avsc', 'Reply.avsc']);
  t.regex((await run('canonical g.avdl')).err, /choose with --type among Reply, Other/);
  t.is(
    await out('canonical --type Other g.avdl'),
    '{"name":"Other","type":"enum","symbols":["A"]}\n',
  );
  await out('types . --out gen/avro.ts');
  t.regex(read('gen/avro.ts').toString(), /interface User \{[^]*type GClient/);
  await out('types . --out gen/avro.ts --check');
  t.like(await run('types . --long bigint --out gen/avro.ts --check'), { status: 1 });
});

for (const scheme of ['http', 'ws', 'avro']) {
  test.serial(`rpcsend reaches rpcreceive over ${scheme}`, async (t) => {
    const { out, start } = await workspace(t, { 'g.avdl': GREETER });
    const receiver = start(`rpcreceive ${scheme}://127.0.0.1:0/ g.avdl hello -data {"text":"hi"}`);
    t.teardown(() => receiver.kill());
    const [, port] = /Port: (\d+)/.exec(await once(receiver.stdout, 'data'));
    const ended = Promise.all([text(receiver.stdout), once(receiver, 'close')]);
    t.like(JSON.parse(await out(`rpcprotocol ${scheme}://127.0.0.1:${port}/`)), {
      protocol: 'G',
    });
    t.is(
      await out(`rpcsend ${scheme}://127.0.0.1:${port}/ g.avdl hello --data {"name":"é"}`),
      '{\n  "text": "hi"\n}\n',
    );
    t.deepEqual(await ended, ['hello\t{"name":"é"}\n', [0, null]]);
  });
}

test.serial('help lists the commands, and gives examples', async (t) => {
  const { out } = await workspace(t);
  t.regex(await out('--help'), /tojson[^]*rpcreceive/);
  t.regex(await out('help tojson'), /--head\[=N\][^]*Examples:\n {2}avrokit tojson/);
  t.regex(await out('--version'), /^\d+\.\d+\.\d+\n$/);
});

test.serial('a check that fails does so even into a closed pipe', async (t) => {
  const { start } = await workspace(t, { 'int.avsc': '"int"' });
  const child = start('compat user.avsc int.avsc');
  child.stdout.destroy();
  t.deepEqual(await once(child, 'close'), [1, null]);
});

test.serial("schema files may use each other's types, and a union in IDL is a union", async (t) => {
  const { out } = await workspace(t, {
    'a.avsc': JSON.stringify(record('A', { user: 'User' })),
    'u.avdl': 'schema union { B, C }; record B {} record C { B b; }',
  });
  t.is(await out('validate a.avsc user.avsc'), 'a.avsc: valid\nuser.avsc: valid\n');
  t.regex(await out('canonical u.avdl'), /^\[/);
  t.regex(await out('types u.avdl'), /export type U = \{ B: B \} \| \{ C: C \};/);
});
