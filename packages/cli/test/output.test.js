import {
  chmodSync,
  chownSync,
  linkSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { encodeContainer } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import ava from 'ava';
import { fileOf, LINES, lines, workspace } from './workspace.js';

// These need a POSIX shell, its links and descriptors, and util-linux's `script`.
const test = process.platform === 'linux' ? ava.serial : ava.skip;
const isRoot = process.getuid?.() === 0;

test("a glob's last match is kept, however often the slip is made", async (t) => {
  const { shell, out, hidden } = await workspace(t, { 'a.avro': fileOf(1), 'z.avro': fileOf(2) });
  t.regex(
    (await shell('avrokit cat *.avro')).err,
    /z\.avro is replaced, .* kept as \.z\.avro\.1\.bak/,
  );
  t.is((await shell('avrokit cat *.avro')).err, '');
  t.deepEqual(hidden(), ['.z.avro.1.bak']);
  t.is(await out('tojson .z.avro.1.bak'), lines(2));
});

test('a file that the command might have read, and would not write, is kept', async (t) => {
  const files = {
    'a.json': LINES,
    'a.avsc': '{"type": "int"}',
    'a.avdl': 'record A {}',
    'b.avdl': 'record B {}',
    'a.avro': encodeContainer(parseSchema('string'), ['x']),
    'a.ts': 'export const mine = 1;',
  };
  const { run, read } = await workspace(t, files);
  for (const [line, name] of [
    ['fromjson --schema-file user.avsc users.json', 'a.json'],
    ['canonical user.avsc', 'a.avsc'],
    ['idl b.avdl', 'a.avdl'],
    ['recodec ten.avro', 'a.avro'],
    ['types user.avsc --out', 'a.ts'],
  ]) {
    t.like(await run(`${line} ${name}`), { status: 0 });
    t.deepEqual(read(`.${name}.1.bak`), Buffer.from(await files[name]));
  }
});

test('a script replaces its own output, and piles up no copies', async (t) => {
  const { out, run, hidden, path } = await workspace(t, {
    'a.avdl': 'record A {}',
    'z.avro': fileOf(1),
  });
  for (const round of [1, 2]) {
    writeFileSync(path('in.avro'), await fileOf(round));
    await out('sort in.avro out.avro');
    await out('idl a.avdl a.avsc');
    await out('types user.avsc --out types.ts');
    await out('cat --force in.avro z.avro');
  }
  t.deepEqual([hidden(), await out('tojson out.avro')], [[], lines(2)]);
  for (const day of ['1.avro', '2.avro', '3.avro']) {
    writeFileSync(path(day), await fileOf(1));
    await run(`sort ${day} out.avro`);
  }
  t.deepEqual(hidden(), ['.out.avro.1.bak', '.out.avro.previous']);
});

test('a terminal asks first', async (t) => {
  const { terminal, out, hidden } = await workspace(t, { 'z.avro': fileOf(-1) });
  const refused = await terminal('avrokit cat --limit 1 *.avro', 'n\n');
  t.regex(refused.out, /replace z\.avro\? \[y\/N\]/);
  t.deepEqual([refused.status, await out('tojson z.avro')], [1, lines(-1)]);
  t.like(await terminal('avrokit cat --limit 1 *.avro', 'y\n'), { status: 0 });
  t.deepEqual([hidden(), await out('tojson z.avro')], [[], lines(0)]);
});

test('a replaced file is still the same file', async (t) => {
  const { out, shell, path, read } = await workspace(t, {
    'old.txt': 'a longer text than the new one',
    'int.avsc': '"int"',
  });
  linkSync(path('old.txt'), path('hard.txt'));
  symlinkSync('new.txt', path('dangling.txt'));
  chmodSync(path('old.txt'), 0o640);
  if (isRoot) chownSync(path('old.txt'), 1, 1);
  const { ino, mode, uid } = statSync(path('old.txt'));
  await out('canonical int.avsc old.txt');
  await out('canonical int.avsc dangling.txt');
  t.like(statSync(path('old.txt')), { ino, mode, uid });
  t.deepEqual(
    [`${read('hard.txt')}`, `${read('new.txt')}`, readlinkSync(path('dangling.txt'))],
    ['"int"', '"int"', 'new.txt'],
  );
  await shell('(printf a >&3; avrokit canonical int.avsc /dev/fd/3; printf z >&3) 3>>old.txt');
  t.is(`${read('old.txt')}`, '"int"a"int"z');
});

test('a read-only file is not replaced', async (t) => {
  const { shell, path, read } = await workspace(t, { 'old.txt': 'precious' });
  chmodSync(path('old.txt'), 0o444);
  // Root may write anything, unless it gives that up.
  const prefix = isRoot ? 'setpriv --bounding-set -dac_override ' : '';
  t.like(await shell(`${prefix}avrokit canonical --force user.avsc old.txt`), {
    status: 1,
    err: 'avrokit: old.txt: permission denied\n',
  });
  t.is(`${read('old.txt')}`, 'precious');
});

test("a file's text cannot command a terminal", async (t) => {
  const text = '\x1b[2J\x9b2J';
  const { terminal, run } = await workspace(t, {
    'bad.avro': encodeContainer(parseSchema({ type: 'string', note: text }), [text], {
      metadata: { note: text },
    }),
  });
  const { out } = await terminal(
    ['tojson', 'getschema', 'getmeta --key note']
      .map((command) => `avrokit ${command} bad.avro`)
      .join('; '),
  );
  t.is(out.split('\\u001b[2J\\u009b2J').length, 4);
  t.is((await run('getmeta --key note bad.avro')).out, `${text}\n`);
  t.notRegex(
    (await run('getmeta bad.avro')).out + (await run(`tojson ${text}`)).err,
    /[^\P{Cc}\n\t]/u,
  );
});

test('an input on standard input is not written over', async (t) => {
  const { shell } = await workspace(t);
  t.like(await shell('avrokit cat --limit 1 - ten.avro < ten.avro'), { status: 2 });
});
