import { map, record } from '@avrokit/testing';
import { tableFromArrays, tableFromIPC, tableToIPC } from 'apache-arrow';
import test from 'ava';
import { container, damage, lines, user, USER_LINES, workspace } from './workspace.js';

const TABLE = tableFromArrays({ a: Int32Array.of(1, 2) });
const FILE = Buffer.from(tableToIPC(TABLE, 'file'));
const STREAM = Buffer.from(tableToIPC(TABLE, 'stream'));

const formatOf = (bytes) =>
  ({ '4152524f': 'file', ffffffff: 'stream' })[bytes.toString('hex', 0, 4)];
const columnOf = (bytes, name) => [...tableFromIPC(bytes).getChild(name)];
const namesOf = (bytes) => tableFromIPC(bytes).schema.fields.map(({ name }) => name);

/** Splits bytes at some offsets. */
const split = (bytes, ...offsets) =>
  [0, ...offsets].map((start, i) => bytes.subarray(start, offsets[i]));

test.serial('toarrow chooses the format by the name of the output, or by --format', async (t) => {
  const { bytesOf, read, rejects } = await workspace(t);
  for (const [flags, output, format] of [
    ['', 'a.arrow', 'file'],
    ['', 'b.ARROWS', 'stream'],
    ['', 'c.arrows.arrow', 'file'],
    ['', 'd-', 'file'],
    ['', '-', 'stream'],
    ['--format file', '-', 'file'],
    ['--format stream', 'e.arrow', 'stream'],
  ]) {
    const printed = await bytesOf(`toarrow ${flags} users.avro ${output}`);
    const bytes = output === '-' ? printed : read(output);
    t.deepEqual([formatOf(bytes), columnOf(bytes, 'id')], [format, [9223372036854775807n, -1n]]);
  }
  await rejects('toarrow --format x users.avro -', '--format must be one of file, stream');
});

test.serial('toarrow does not write to a terminal', async (t) => {
  const { rejects, prints } = await workspace(t);
  const terminal = { stdout: { isTTY: true } };
  await rejects(
    'toarrow users.avro -',
    'Arrow is not for a terminal; name a file, or use avrokit show',
    terminal,
  );
  await prints('toarrow users.avro out.arrow', '', terminal);
});

test.serial(
  'toarrow joins inputs with the same schema, or with a common reader schema',
  async (t) => {
    const { bytesOf, fails, read, write } = await workspace(t, {
      'ids.avro': container(record('User', { id: 'long' }), [{ id: 5 }]),
      'ids.avsc': record('User', { id: 'long' }),
    });
    const input = split(read('users.avro'), 3, 50);
    t.is(columnOf(await bytesOf('toarrow - users.avro -', { input }), 'id').length, 4);
    await fails(
      'toarrow users.avro ids.avro out.arrow',
      'ids.avro: its schema differs from that of users.avro; give one to read both with, as --reader-schema-file',
    );
    for (const flags of ['--fields id', '--reader-schema-file ids.avsc']) {
      const bytes = await bytesOf(`toarrow ${flags} users.avro ids.avro -`);
      t.deepEqual(
        [namesOf(bytes), columnOf(bytes, 'id')],
        [['id'], [9223372036854775807n, -1n, 5n]],
      );
    }
    await fails(
      'toarrow --fields x users.avro out.arrow',
      'users.avro: the schema has no field "x"',
    );
    await write('bad.avro', damage(read('users.avro'), 0));
    await fails(
      'toarrow bad.avro out.arrow',
      'bad.avro: a block cannot have -64 records in 14 bytes (at byte 190)',
    );
    await fails(
      'toarrow users.avro bad.avro out.arrow',
      'bad.avro: a block cannot have -64 records in 14 bytes (at byte 190)',
    );
  },
);

test.serial('toarrow selects fields through a map', async (t) => {
  const { bytesOf, prints } = await workspace(t, {
    'in.avro': container(record('R', { m: map(record('P', { x: 'int', y: 'int' })) }), [
      { m: { a: { x: 1, y: 2 } } },
    ]),
  });
  const input = await bytesOf('fromarrow -', {
    input: await bytesOf('toarrow --fields m.y in.avro -'),
  });
  await prints('tojson -', '{"m":{"a":{"y":2}}}\n', { input });
});

test.serial('fromarrow reads both formats, from a file or from standard input', async (t) => {
  const { out, bytesOf, prints, read } = await workspace(t);
  for (const name of ['users.arrow', 'users.arrows']) {
    await out(`toarrow users.avro ${name}`);
    await out(`fromarrow --force --codec deflate ${name} out.avro`);
    await prints('tojson out.avro', USER_LINES);
    await prints('getmeta --key avro.codec out.avro', 'deflate\n');
    const input = await bytesOf('fromarrow -', { input: split(read(name), 2, 5, 9, -3) });
    await prints('tojson -', USER_LINES, { input });
    await prints('getmeta --key avro.codec -', 'null\n', { input });
  }
});

test.serial('fromarrow writes the given schema', async (t) => {
  const { bytesOf, prints } = await workspace(t, {
    'a.avsc': record('R', { a: ['null', 'long'] }),
  });
  const input = await bytesOf('fromarrow --schema-file a.avsc -', { input: STREAM });
  await prints('tojson -', lines('{"a":{"long":1}}', '{"a":{"long":2}}'), { input });
});

test.serial('a file without records keeps its schema through Arrow', async (t) => {
  const { bytesOf, out } = await workspace(t, { 'empty.avro': container(user, []) });
  for (const format of ['file', 'stream']) {
    const input = await bytesOf('fromarrow -', {
      input: await bytesOf(`toarrow --format ${format} empty.avro -`),
    });
    t.deepEqual(JSON.parse(await out('getschema -', { input })), user);
  }
});

test.serial('fromarrow reads concatenated streams, and rejects concatenated files', async (t) => {
  const twoFiles = Buffer.concat([FILE, FILE]);
  const { bytesOf, prints, fails } = await workspace(t, { 'two.arrow': twoFiles });
  await prints('count -', '4\n', {
    input: await bytesOf('fromarrow -', { input: [STREAM, STREAM] }),
  });
  const reason = 'it is damaged or cut short: another file is joined to it';
  await fails('fromarrow two.arrow out.avro', `two.arrow: ${reason}`);
  for (const input of [twoFiles, [FILE, FILE], split(twoFiles, FILE.length - 3, FILE.length + 2)])
    await fails('fromarrow - out.avro', `standard input: ${reason}`, { input });
});

test.serial('fromarrow rejects input that is truncated or is not Arrow', async (t) => {
  const { fails, list } = await workspace(t, {
    'cut.arrow': FILE.subarray(0, -20),
    'cut.arrows': STREAM.subarray(0, -8),
    'half.arrows': STREAM.subarray(0, -12),
  });
  await fails('fromarrow cut.arrow out.avro', 'cut.arrow: it is damaged or cut short');
  await fails(
    'fromarrow cut.arrows out.avro',
    'cut.arrows: it is damaged or cut short: the stream lacks its end',
  );
  await fails(
    'fromarrow half.arrows out.avro',
    'half.arrows: it is damaged or cut short: Expected to read 8 bytes for message body, but only read 4.',
  );
  for (const input of [[], 'x ARROW1', ' ARROW1', Buffer.of(255, 255, 255, 0)])
    await fails('fromarrow -', "standard input: it is not in Arrow's IPC format", { input });
  t.false(list().includes('out.avro'));
});
