import { mkdirSync } from 'node:fs';
import { bytes, containerHeader, map, record, SYNC } from '@avrokit/testing';
import test from 'ava';
import { container, damage, fileOf, lines, workspace } from './workspace.js';

const TEN = [...Array(10).keys()];
const metadataOfTen = (codec) => `avro.schema\t"int"\navro.codec\t${codec}\nnote\ta\\tb\n`;

/** The string "a", compressed with bzip2. */
const BZIP2_BLOCK =
  '425a6839314159265359f7dedead0000004100100020002000210082b177245385090f7dedead0';
const BZIP2_FILE = bytes(`${containerHeader('string', 'bzip2')} 02 4e ${BZIP2_BLOCK} ${SYNC}`);

test.serial('cat copies a range or a sample of the records', async (t) => {
  const { bytesOf, prints } = await workspace(t, { 'twenty.avro': fileOf(...Array(20).keys()) });
  for (const [line, expected] of [
    ['ten.avro', TEN],
    ['--offset 8 --limit 3 ten.avro twenty.avro', [8, 9, 0]],
    ['--limit 0 ten.avro', []],
    ['--offset 1 --limit 3 --samplerate 0.5 ten.avro', [1, 2, 4]],
    ['--samplerate 0 ten.avro', []],
    ['--samplerate 1 ten.avro', TEN],
    // avro-tools takes the same records.
    ['--samplerate .25 twenty.avro', [0, 3, 7, 11, 15, 19]],
    // The second file has another schema, but is never opened.
    ['--limit 10 ten.avro users.avro', TEN],
  ])
    await prints('tojson -', lines(...expected), { input: await bytesOf(`cat ${line} -`) });
});

test.serial('cat rejects a sample rate outside 0 to 1', async (t) => {
  const { rejects } = await workspace(t);
  for (const rate of ['-0.1', '1.1', 'x'])
    await rejects(
      `cat --samplerate ${rate} ten.avro -`,
      '--samplerate must be a number from 0 to 1',
    );
});

test.serial('cat keeps the branch of each union value', async (t) => {
  const { out, prints } = await workspace(t, {
    'in.avro': bytes(`${containerHeader(['int', 'long'])} 04 08 0002 0202 ${SYNC}`),
  });
  await out('cat in.avro out.avro');
  await prints('tojson out.avro', '{"int":1}\n{"long":1}\n');
});

test.serial('a copy has the codec and metadata of its first input', async (t) => {
  const { out, prints } = await workspace(t, { 'bzip2.avro': BZIP2_FILE });
  await out('recodec --codec snappy ten.avro in.avro');
  for (const line of [
    'cat in.avro ten.avro',
    'concat in.avro ten.avro',
    'sort in.avro ten.avro',
    'repair in.avro',
  ]) {
    await out(`${line} --force out.avro`);
    await prints('getmeta out.avro', metadataOfTen('snappy'));
  }
  await out('cat --codec deflate in.avro changed.avro');
  await prints('getmeta changed.avro', metadataOfTen('deflate'));
  await out('cat bzip2.avro deflated.avro');
  await prints('getmeta --key avro.codec deflated.avro', 'deflate\n');
  await prints('tojson deflated.avro', '"a"\n');
});

test.serial('inputs must have the same schema, and concat needs the same metadata', async (t) => {
  const { fails, list, read, write } = await workspace(t, { 'one.avro': fileOf(1) });
  await write('bad.avro', damage(read('ten.avro'), 1));
  const before = list();
  for (const command of ['cat', 'concat', 'sort'])
    await fails(
      `${command} ten.avro users.avro out.avro`,
      'users.avro: its schema differs from that of ten.avro',
    );
  await fails(
    'concat ten.avro one.avro out.avro',
    'one.avro: its metadata differs from that of ten.avro',
  );
  await fails(
    'cat ten.avro bad.avro out.avro',
    'bad.avro: a block cannot have -64 records in 2 bytes (at byte 85)',
  );
  await fails(
    'recodec bad.avro out.avro',
    'bad.avro: a block cannot have -64 records in 2 bytes (at byte 85)',
  );
  t.deepEqual(list(), before);
});

test.serial('concat joins files with different codecs', async (t) => {
  const { out, prints, read } = await workspace(t);
  await out('recodec --codec deflate ten.avro small.avro');
  await out('concat small.avro - both.avro', { input: read('ten.avro') });
  await prints('tojson both.avro', lines(...TEN, ...TEN));
});

test.serial('concat with two existing files does not take the second for the output', async (t) => {
  const { rejects, out, prints, fails } = await workspace(t, {
    'in/a.avro': fileOf(1),
    'old.avro': '',
  });
  await rejects(
    'concat ten.avro old.avro',
    'old.avro would be overwritten; name an output after the inputs',
  );
  await fails('concat none.avro old.avro', 'none.avro: no such file or directory');
  await out('concat in old.avro');
  await prints('count old.avro', '1\n');
  await out('concat --force ten.avro old.avro');
  await out('concat ten.avro new.avro');
  await prints('count old.avro new.avro', '20\n');
});

test.serial('recodec writes every codec, and null by default', async (t) => {
  const { bytesOf, prints } = await workspace(t);
  for (const name of ['null', 'deflate', 'snappy', 'zstandard', 'zstd', 'xz']) {
    const input = await bytesOf(`recodec --codec ${name} ten.avro`);
    await prints('getmeta -', metadataOfTen(name === 'zstd' ? 'zstandard' : name), { input });
    await prints('tojson -', lines(...TEN), { input });
    await prints('getmeta -', metadataOfTen('null'), {
      input: await bytesOf('recodec', { input }),
    });
  }
});

test.serial('recodec applies --level even if the codec stays the same', async (t) => {
  const text = 'a'.repeat(500);
  const { bytesOf } = await workspace(t, {
    'in.avro': container('string', [text], { codec: 'deflate' }),
  });
  t.true((await bytesOf('recodec --codec deflate --level 0 in.avro')).includes(text));
  t.false((await bytesOf('recodec --codec deflate --level 9 in.avro')).includes(text));
  t.false((await bytesOf('recodec --codec zstd --level -1 in.avro')).includes(text));
});

test.serial('an unknown codec or an invalid level is rejected', async (t) => {
  const { rejects } = await workspace(t, { 'lzo.avro': bytes(containerHeader('int', 'lzo')) });
  await rejects(
    'recodec --codec lzo ten.avro',
    '--codec must be one of null, deflate, snappy, zstandard, xz, bzip2',
  );
  await rejects(
    'recodec --codec deflate --level 10 ten.avro',
    'level must be an integer from -1 to 9',
  );
  await rejects('recodec --codec deflate --level x ten.avro', '--level must be an integer');
  await rejects('concat lzo.avro -', 'the codec "lzo" is not supported');
});

test.serial(
  'sort orders the records of all inputs, and removes its temporary folder',
  async (t) => {
    const { out, prints, list, path } = await workspace(t, { 'in.avro': fileOf(5, -1, 70) });
    mkdirSync(path('temp'));
    await out('sort --temp-dir temp in.avro ten.avro out.avro');
    await prints('tojson out.avro', lines(-1, 0, 1, 2, 3, 4, 5, 5, 6, 7, 8, 9, 70));
    t.deepEqual(list('temp'), []);
  },
);

test.serial('sort writes runs to disk only when the records exceed --memory-mb', async (t) => {
  const values = ['c', 'a', 'd', 'b'].map((letter) => letter.repeat(400_000));
  const { run, list, path } = await workspace(t, { 'in.avro': container('string', values) });
  mkdirSync(path('temp'));
  for (const [flags, usesDisk] of [
    ['--memory-mb 1', true],
    ['--memory-mb 8', false],
    ['', false],
  ]) {
    let hasRuns = false;
    const { out, status } = await run(`sort ${flags} in.avro -`, {
      env: { TMPDIR: path('temp') },
      onOutput() {
        const [folder] = list('temp');
        t.regex(folder, /^avrokit-/);
        hasRuns ||= list(`temp/${folder}`).length > 0;
      },
    });
    t.deepEqual([status, hasRuns], [0, usesDisk], flags);
    t.deepEqual(
      values.toSorted((a, b) => out.indexOf(a) - out.indexOf(b)).map(([letter]) => letter),
      ['a', 'b', 'c', 'd'],
    );
  }
});

test.serial('sort names the input or the folder that it cannot use', async (t) => {
  const { fails } = await workspace(t, {
    'maps.avro': container(record('R', { m: map('int') }), []),
  });
  await fails(
    'sort maps.avro out.avro',
    'maps.avro: m: maps have no order; put this one in a field with "order": "ignore"',
  );
  await fails('sort --temp-dir none ten.avro out.avro', 'none: no such file or directory');
});
