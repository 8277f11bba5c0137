import { bytes, containerHeader, SYNC } from '@avrokit/testing';
import test from 'ava';
import { container, damage, lines, workspace } from './workspace.js';

test.serial(
  'repair keeps all intact blocks, or those before or after the first damage',
  async (t) => {
    const { out, prints, write, read, list } = await workspace(t);
    await write('bad.avro', damage(read('ten.avro'), 1, 3));
    const skipped = (await out('repair -o report bad.avro')).replace(/Intact.*\n/, '');
    t.is(
      skipped,
      `Skipped bytes 85 to 105: a block cannot have -64 records in 2 bytes (at byte 85)
Skipped bytes 125 to 145: a block cannot have -64 records in 2 bytes (at byte 125)
`,
    );
    await prints(
      'repair -o report bad.avro unused.avro',
      `${skipped}Intact: 6 records in 3 blocks. Damaged ranges: 2.\n`,
    );
    t.false(list().includes('unused.avro'));
    for (const [flags, kept] of [
      ['', [0, 1, 4, 5, 8, 9]],
      ['-o all', [0, 1, 4, 5, 8, 9]],
      ['-o prior', [0, 1]],
      ['-o after', [4, 5, 8, 9]],
    ]) {
      const summary = `Recovered: ${kept.length} records in ${kept.length / 2} blocks. Damaged ranges: 2.\n`;
      await prints(`repair ${flags} bad.avro fixed.avro`, skipped + summary);
      await prints('tojson fixed.avro', lines(...kept));
    }
  },
);

test.serial('repair reports on standard error when the file goes to standard output', async (t) => {
  const { run, prints, rejects } = await workspace(t);
  const { bytes: input, err } = await run('repair ten.avro -');
  t.is(err, 'Recovered: 10 records in 5 blocks. Damaged ranges: 0.\n');
  await prints('tojson -', lines(...Array(10).keys()), { input });
  await rejects('repair ten.avro', 'expected INPUT OUTPUT');
  await rejects('repair -o x ten.avro', '--o must be one of all, prior, after, report');
});

test.serial('repair keeps a block with invalid UTF-8', async (t) => {
  const { prints } = await workspace(t, {
    'in.avro': bytes(`${containerHeader('string')} 02 04 02ff ${SYNC}`),
  });
  await prints('repair -o report in.avro', 'Intact: 1 records in 1 blocks. Damaged ranges: 0.\n');
});

test.serial('repair fails on a block over a limit, unless that block is not wanted', async (t) => {
  const file = await container('string', ['a', 'b', 'c', 'x'.repeat(100)], { blockSize: 1 });
  const { fails, prints, list } = await workspace(t, {
    'large.avro': file,
    'bad.avro': damage(file, 1),
  });
  const repair = 'repair --limits maxBlockBytes=50';
  await fails(
    `${repair} large.avro out.avro`,
    'large.avro: the size of a block exceeds the limit of 50; raise it with --limits maxBlockBytes=N to allow it',
  );
  await fails(
    `${repair} -o prior large.avro out.avro`,
    'large.avro: the size of a block exceeds the limit of 50; raise it with --limits maxBlockBytes=N to allow it',
  );
  await fails(
    `${repair} bad.avro out.avro`,
    'bad.avro: the size of a block exceeds the limit of 50; raise it with --limits maxBlockBytes=N to allow it',
  );
  t.false(list().includes('out.avro'));
  await prints(
    `${repair} -o prior bad.avro prior.avro`,
    `Skipped bytes 79 to 99: a block cannot have -64 records in 2 bytes (at byte 79)
Skipped bytes 119 to 240: the size of a block exceeds the limit of 50; raise it with --limits maxBlockBytes=N to allow it
Recovered: 1 records in 1 blocks. Damaged ranges: 2.
`,
  );
  await prints(
    `${repair} --drop-over-limit large.avro out.avro`,
    `Skipped bytes 119 to 240: the size of a block exceeds the limit of 50; raise it with --limits maxBlockBytes=N to allow it
Recovered: 3 records in 3 blocks. Damaged ranges: 1.
`,
  );
});
