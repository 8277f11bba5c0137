import { array, bytes, containerHeader, hex, SYNC } from '@avrokit/testing';
import test from 'ava';
import { container, lines, USER_LINES, workspace } from './workspace.js';

test.serial(
  'fromjson writes to standard output or a file, with the codec null by default',
  async (t) => {
    const { out, bytesOf, prints } = await workspace(t);
    const input = await bytesOf('fromjson --schema-file user.avsc -', { input: USER_LINES });
    await prints('tojson -', USER_LINES, { input });
    await prints('getmeta --key avro.codec -', 'null\n', { input });
    await out('fromjson --schema-file user.avsc --codec deflate users.json out.avro');
    await prints('tojson out.avro', USER_LINES);
    await prints('getmeta --key avro.codec out.avro', 'deflate\n');
    await prints('count -', '0\n', { input: await bytesOf('fromjson --schema "int" -') });
  },
);

test.serial('fromjson reads plain JSON as Windows saves it', async (t) => {
  const { out, prints } = await workspace(t, {
    'array.json': Buffer.from(
      '\ufeff[\r\n {\r\n  "id": 1,\r\n  "born": "1970-01-03"\r\n },\r\n\r\n {"id": 2}\r\n]\r\n',
      'utf16le',
    ),
  });
  await out('fromjson --plain --schema-file user.avsc array.json out.avro');
  await prints('tojson out.avro', '{"id":1,"born":{"int":2}}\n{"id":2,"born":null}\n');
});

test.serial(
  'a top-level array is a list of records, unless the schema can be an array',
  async (t) => {
    const { bytesOf } = await workspace(t);
    for (const [flags, schema, input, expected] of [
      ['', 'int', '[1,2]', '0204'],
      ['--plain', 'int', '[1,2]', '0204'],
      ['', array('int'), '[1,2]', '04020400'],
      ['--plain', ['null', array('int')], '[1,2]', '0204020400'],
      ['', ['null', array('int')], '[null,{"array":[]}]', '000200'],
    ])
      t.is(
        hex(await bytesOf(`jsontofrag ${flags} ${JSON.stringify(schema)} -`, { input })),
        expected,
      );
  },
);

test.serial(
  'an error in JSON names the file, the line and the field, and leaves no output',
  async (t) => {
    const { fails, list, read } = await workspace(t, {
      'bad.json': `${USER_LINES}\n{"id":"3"}\n`,
      'syntax.json': '{"id":1}\n{\n"id": 1,\n}',
      'old.avro': 'precious',
    });
    const before = list();
    const fromjson = 'fromjson --schema-file user.avsc';
    await fails(
      `${fromjson} bad.json old.avro`,
      'bad.json: line 4: id: expected long, got string "3"',
    );
    await fails(
      `${fromjson} syntax.json new.avro`,
      'syntax.json: line 4: invalid JSON: expected a key in double quotes, got "}"',
    );
    await fails(`${fromjson} none.json`, 'none.json: no such file or directory');
    await fails(`${fromjson} -`, 'standard input: line 2: id: expected long, got boolean true', {
      input: '\n{\n"id":true}',
    });
    t.deepEqual([list(), `${read('old.avro')}`], [before, 'precious']);
  },
);

test.serial('--unknown-fields ignore drops properties that the schema lacks', async (t) => {
  const { bytesOf, rejects } = await workspace(t);
  const line = 'jsontofrag --schema-file user.avsc - --unknown-fields';
  t.is(hex(await bytesOf(`${line} ignore`, { input: '{"id":1,"born":null,"x":1}' })), '0200');
  await rejects(`${line} drop`, '--unknown-fields must be one of error, ignore');
});

test.serial('random writes the same records for the same seed', async (t) => {
  const { out, bytesOf, prints, rejects } = await workspace(t);
  const random = (flags) => bytesOf(`random --schema-file user.avsc ${flags} -`);
  const records = async (seed) =>
    out('tojson -', { input: await random(`--count 20 --seed ${seed}`) });
  const first = await records(1);
  t.is(first.split('\n').length, 21);
  t.is(await records(1), first);
  t.not(await records(-1), first);
  const input = await random('--count 0');
  await prints('count -', '0\n', { input });
  await prints('getmeta --key avro.codec -', 'deflate\n', { input });
  await rejects('random --schema "int" -', '--count is needed');
});

test.serial('fromtext splits at LF, CR and CRLF, also across chunks', async (t) => {
  const { bytesOf, prints } = await workspace(t);
  for (const [input, expected] of [
    ['a\r\n\nb\r\rlast', ['a', '', 'b', '', 'last']],
    [
      ['a', 'b\r', '\nc', 'd\n'],
      ['ab', 'cd'],
    ],
    ['a\n\r', ['a', '']],
    [[], []],
  ]) {
    const file = await bytesOf('fromtext - -', { input });
    await prints('tojson -', lines(...expected.map((line) => `"${line}"`)), { input: file });
    await prints('getmeta -', 'avro.schema\t"bytes"\navro.codec\tdeflate\n', { input: file });
  }
});

test.serial('fromtext rejects UTF-16, and accepts other bytes', async (t) => {
  const { bytesOf, fails } = await workspace(t);
  for (const mark of ['fffe', 'feff'])
    await fails(
      'fromtext - -',
      'standard input: its lines cannot be told apart in UTF-16; save it as UTF-8',
      { input: bytes(`${mark}6100`) },
    );
  for (const chunks of [['ffff'], ['fefe'], ['61', 'fffe']]) {
    const input = await bytesOf('fromtext - -', { input: chunks.map((chunk) => bytes(chunk)) });
    t.is(hex(await bytesOf('totext -', { input })), `${chunks.join('')}0a`);
  }
});

test.serial('fromtext limits the size of an unfinished line', async (t) => {
  const { fails, bytesOf, prints } = await workspace(t);
  const line = 'fromtext --codec null --limits maxBlockBytes=10 - -';
  await fails(
    line,
    'standard input: the size of a line exceeds the limit of 10; raise it with --limits maxBlockBytes=N to allow it',
    { input: ['123456', '78901'] },
  );
  await fails(
    line,
    'standard input: the size of a record exceeds the limit of 10; raise it with --limits maxBlockBytes=N to allow it',
    { input: ['123456', '7890'] },
  );
  await prints('count -', '3\n', {
    input: await bytesOf(line, { input: ['123456', '\n123456\n123456'] }),
  });
});

test.serial('totext writes bytes or strings as lines, and rejects other schemas', async (t) => {
  const { prints, fails, read } = await workspace(t, {
    'strings.avro': container('string', ['é', '', 'b']),
    'short.avro': bytes(`${containerHeader('bytes')} 0a 04 0261 ${SYNC}`),
  });
  await prints('totext strings.avro', 'é\n\nb\n');
  await prints('totext strings.avro out.txt', '');
  t.is(`${read('out.txt')}`, 'é\n\nb\n');
  await fails(
    'totext ten.avro',
    'ten.avro: its schema is int, not bytes or string; tojson prints any file',
  );
  await fails(
    'totext short.avro',
    'short.avro: 5 records cannot fit in 2 bytes, in the block at byte 58',
  );
});

test.serial('fromjson passes on the records that come before an invalid one', async (t) => {
  const { run, prints } = await workspace(t);
  const { bytes: input, status } = await run('fromjson --schema "int" -', { input: '1 true' });
  t.is(status, 1);
  await prints('tojson -', '1\n', { input });
});
