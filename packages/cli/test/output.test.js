import fs, {
  chmodSync,
  chownSync,
  closeSync,
  linkSync,
  openSync,
  readlinkSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import ava from 'ava';
import { container, workspace } from './workspace.js';

// These tests need the links, modes and descriptors of Linux.
const test = process.platform === 'linux' ? ava.serial : ava.skip;
const isRoot = process.getuid?.() === 0;
const INT = { 'int.avsc': '"int"' };

test('a replaced file keeps its identity, mode, owner and links', async (t) => {
  const { prints, path, read, hidden } = await workspace(t, {
    ...INT,
    'old.txt': 'a longer text than the new one',
  });
  linkSync(path('old.txt'), path('hard.txt'));
  chmodSync(path('old.txt'), 0o640);
  if (isRoot) chownSync(path('old.txt'), 1, 1);
  const { ino, mode, uid } = statSync(path('old.txt'));
  await prints('canonical int.avsc old.txt', '');
  t.like(statSync(path('old.txt')), { ino, mode, uid });
  t.deepEqual([`${read('hard.txt')}`, hidden()], ['"int"', []]);
});

test('a large output replaces a shorter file', async (t) => {
  const line = 'abcdefg'.repeat(700_000);
  const { prints, read } = await workspace(t, {
    'in.avro': container('string', [line]),
    'old.txt': 'old',
  });
  await prints('totext in.avro old.txt', '');
  t.true(`${read('old.txt')}` === `${line}\n`);
});

test('symbolic links are followed, even to a file that does not exist', async (t) => {
  const { prints, fails, path, read } = await workspace(t, { ...INT, 'a/b/keep': '' });
  symlinkSync('a/b', path('folder'));
  symlinkSync('../new.txt', path('a/b/link'));
  symlinkSync('loop', path('loop'));
  await prints('canonical int.avsc folder/link', '');
  t.deepEqual([`${read('a/new.txt')}`, readlinkSync(path('a/b/link'))], ['"int"', '../new.txt']);
  await fails('canonical int.avsc loop', 'loop: too many levels of symbolic links');
  await fails('canonical int.avsc none/out', 'none/out: no such file or directory');
  await fails('canonical int.avsc a', 'a: illegal operation on a directory');
});

test('a file descriptor is written at its position, and stays open', async (t) => {
  const { prints, path, read } = await workspace(t, { ...INT, 'log.txt': 'a' });
  const descriptor = openSync(path('log.txt'), 'a');
  await prints(`canonical int.avsc /dev/fd/${descriptor}`, '');
  fs.writeSync(descriptor, 'z');
  closeSync(descriptor);
  t.is(`${read('log.txt')}`, 'a"int"z');
  for (const name of ['/dev/stdout', '/dev/fd/1'])
    await prints(`canonical int.avsc ${name}`, '"int"');
});

test('no command writes over one of its inputs', async (t) => {
  const { rejects, out, read, path } = await workspace(t, {
    'A.avdl': 'record A {}',
    'strings.avro': container('string', []),
  });
  await out('toarrow users.avro users.arrow');
  linkSync(path('A.avdl'), path('A.avsc'));
  for (const [line, input] of [
    ['canonical user.avsc', 'user.avsc'],
    ['cat ten.avro users.avro', 'users.avro'],
    ['concat --force ten.avro', 'ten.avro'],
    ['fromarrow users.arrow', 'users.arrow'],
    ['fromarrow --schema-file user.avsc users.arrow', 'user.avsc'],
    ['fromjson --schema-file user.avsc users.json', 'users.json'],
    ['fromjson --schema-file user.avsc users.json', 'user.avsc'],
    ['fromtext users.json', 'users.json'],
    ['idl A.avdl', 'A.avdl'],
    ['random --count 1 --schema-file user.avsc', 'user.avsc'],
    ['recodec ten.avro', 'ten.avro'],
    ['repair ten.avro', 'ten.avro'],
    ['sort ten.avro', 'ten.avro'],
    ['toarrow ten.avro', 'ten.avro'],
    ['totext strings.avro', 'strings.avro'],
    ['types user.avsc --out', 'user.avsc'],
  ]) {
    const before = read(input);
    await rejects(`${line} ./${input}`, `./${input} is both input and output`);
    t.deepEqual(read(input), before);
  }
  await rejects('idl2schemata A.avdl', 'A.avsc is both input and output');
});

test('a missing input is named in the error, and the old output is kept', async (t) => {
  const { fails, read, hidden } = await workspace(t, { 'old.avro': 'precious' });
  for (const command of ['fromtext', 'fromarrow', 'fromjson --schema "int"'])
    await fails(`${command} none old.avro`, 'none: no such file or directory');
  t.deepEqual([`${read('old.avro')}`, hidden()], ['precious', []]);
});

/** Makes the disk appear full after `bytes` more bytes have been written with `writeSync`. */
function fillDiskAfter(t, bytes) {
  const { writeSync } = fs;
  fs.writeSync = (descriptor, buffer, offset, length, position) => {
    if (bytes === 0) throw new Error('ENOSPC: no space left on device, write');
    const written = writeSync(descriptor, buffer, offset, Math.min(length, bytes), position);
    bytes -= written;
    return written;
  };
  syncBuiltinESMExports();
  t.teardown(() => {
    fs.writeSync = writeSync;
    syncBuiltinESMExports();
  });
}

test('a disk that fills while a file grows leaves the old content intact', async (t) => {
  const { fails, read, hidden } = await workspace(t, { ...INT, 'old.txt': 'old' });
  fillDiskAfter(t, 1);
  await fails('canonical int.avsc old.txt', 'old.txt: no space left on device');
  t.deepEqual([`${read('old.txt')}`, hidden()], ['old', []]);
});

test('a failure while the old content is overwritten leaves a private copy of the output', async (t) => {
  const { run, read, hidden, path } = await workspace(t, { ...INT, 'old.txt': 'old' });
  fillDiskAfter(t, 3);
  const { err, status } = await run('canonical int.avsc old.txt');
  const [copy] = hidden();
  t.regex(copy, /^\.old\.txt\.[\da-f-]{36}\.tmp$/);
  t.is(
    err,
    `avrokit: the output is half written, and the whole of it is in ${copy}: no space left on device\n`,
  );
  t.deepEqual([status, `${read(copy)}`, statSync(path(copy)).mode & 0o777], [1, '"int"', 0o600]);
});

test('a file that is redirected to standard input is not written over', async (t) => {
  const { shell } = await workspace(t);
  t.deepEqual(await shell('avrokit cat --limit 1 - ten.avro < ten.avro'), {
    out: '',
    err: 'avrokit: ten.avro is both input and output (see avrokit cat --help)\n',
    status: 2,
  });
});

test('a read-only file is not replaced, but a file in a read-only folder is', async (t) => {
  const { shell, path, read } = await workspace(t, {
    ...INT,
    'old.txt': 'precious',
    'locked/old.txt': 'old',
  });
  chmodSync(path('old.txt'), 0o444);
  chmodSync(path('locked'), 0o555);
  t.teardown(() => chmodSync(path('locked'), 0o755));
  // Root can write to any file, unless it drops this capability.
  const prefix = isRoot ? 'setpriv --bounding-set -dac_override ' : '';
  t.like(await shell(`${prefix}avrokit canonical --force int.avsc old.txt`), {
    status: 1,
    err: 'avrokit: old.txt: permission denied\n',
  });
  t.like(await shell(`${prefix}avrokit canonical int.avsc locked/old.txt`), { status: 0, err: '' });
  t.deepEqual([`${read('old.txt')}`, `${read('locked/old.txt')}`], ['precious', '"int"']);
});
