import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as tick } from 'node:timers/promises';
import { promisify } from 'node:util';
import { deflateRawSync } from 'node:zlib';
import { decode } from '@avrokit/binary';
import { deflate, encodeContainer, readBlocks, readContainer } from '@avrokit/container';
import { createFile, openFile } from '@avrokit/container/node';
import { parseSchema } from '@avrokit/schema';
import { array, collect, record, tempFolder } from '@avrokit/testing';
import test from 'ava';

const int = parseSchema('int');
const blob = parseSchema('bytes');
const tempFile = (t) => join(tempFolder(t), 'file.avro');
const readFile = async (path, options) => (await openFile(path, options)).toArray();
const nodeArguments = (path, body) => [
  '--input-type=module',
  '-e',
  `
  import { appendFile, createFile } from '@avrokit/container/node';
  import { parseSchema } from '@avrokit/schema';
  const path = ${JSON.stringify(path)};
  ${body}`,
];
const run = (path, body) => promisify(execFile)(process.execPath, nodeArguments(path, body));

test('a codec that cannot write fails before the old file is touched', async (t) => {
  const path = tempFile(t);
  writeFileSync(path, 'precious');
  const codec = {
    name: 'reader',
    compress: () => Promise.reject(new Error('read-only')),
    decompress: (block) => block,
  };
  await t.throwsAsync(createFile(path, int, { codec }), { message: /read-only/ });
  await t.throwsAsync(createFile(path, int, { limits: { maxHeaderBytes: 10 } }), {
    message: /maxHeaderBytes/,
  });
  t.is(readFileSync(path, 'utf8'), 'precious');
});

test('a block stays within maxBlockBytes, even if blockSize is larger', async (t) => {
  const limits = { maxBlockBytes: 10_000 };
  const values = Array.from({ length: 40 }, () => crypto.getRandomValues(new Uint8Array(997)));
  for (const codec of ['null', 'deflate']) {
    const file = await encodeContainer(blob, values, { codec, limits, blockSize: 1e6 });
    t.deepEqual(await (await readContainer(file, { limits })).toArray(), values);
  }
});

test('a record that exceeds a limit is rejected, and the writer stays usable', async (t) => {
  const path = tempFile(t);
  const limits = { maxBlockBytes: 1000, maxEmptyValues: 50, maxEmptyValuesPerBlock: 100 };
  const schema = parseSchema(
    record('R', { text: 'string', gaps: array(record('Gap', { a: 'null', b: 'boolean' })) }),
  );
  const row = (length, gaps) => ({
    text: 'x'.repeat(length),
    gaps: Array(gaps).fill({ a: null, b: true }),
  });
  const writer = await createFile(path, schema, { limits });
  await writer.write(row(1, 40));
  await t.throwsAsync(writer.write(row(1000, 0)), { message: /maxBlockBytes/ });
  await t.throwsAsync(writer.write(row(1, 51)), { message: /maxEmptyValues / });
  await writer.writeAll(Array(5).fill(row(1, 40)));
  await writer.close();
  t.deepEqual(await readFile(path, { limits }), Array(6).fill(row(1, 40)));
});

test('recovery distinguishes a block that exceeds a limit from a block with a damaged size', async (t) => {
  const file = await encodeContainer(blob, [new Uint8Array(20), new Uint8Array(1)], {
    blockSize: 1,
  });
  const [{ start }] = await collect(await readBlocks(file));
  for (const [input, code] of [
    [file, 'LIMIT_EXCEEDED'],
    [file.with(start + 1, 60), 'INVALID_DATA'],
  ]) {
    const codes = [];
    const reader = await readContainer(input, {
      limits: { maxBlockBytes: 10 },
      onDamage: ({ error }) => codes.push(error.code),
    });
    t.deepEqual([await reader.toArray(), codes], [[new Uint8Array(1)], [code]]);
  }
});

test('writers in several processes may append large records to one file', async (t) => {
  const path = tempFile(t);
  const creator = await createFile(path, blob);
  const append = (mark) =>
    run(
      path,
      `const writer = await appendFile(path);
    for (let i = 0; i < 20; i++) await writer.write(new Uint8Array(700_000).fill(${mark}));
    await writer.close();`,
    );
  await Promise.all([append(1), append(2), creator.write(new Uint8Array(700_000))]);
  await creator.write(Uint8Array.of(3));
  await creator.close();
  const marks = (await readFile(path)).map((value) => value.at(-1)).sort();
  t.deepEqual(marks, [0, ...Array(20).fill(1), ...Array(20).fill(2), 3]);
});

test('when two writers create the same file, one of them fails', async (t) => {
  const path = tempFile(t);
  const idle = await createFile(path, int);
  const busy = await createFile(path, int);
  await busy.write(1);
  await t.throwsAsync(createFile(path, int), { message: /another writer has this file open/ });
  await idle.write(2);
  await t.throwsAsync(idle.close(), { message: /another writer has replaced the file/ });
  await busy.close();
  t.deepEqual(await readFile(path), [1]);
});

(process.platform === 'darwin' ? test.skip : test)(
  'a file is not emptied while another process has it open for writing',
  async (t) => {
    const path = tempFile(t);
    const child = spawn(
      process.execPath,
      nodeArguments(
        path,
        "await createFile(path, parseSchema('int')); console.log(); process.stdin.resume();",
      ),
    );
    await once(child.stdout, 'data');
    await t.throwsAsync(createFile(path, int), { message: /another writer/ });
    child.kill('SIGKILL');
    await once(child, 'exit');
    await t.notThrowsAsync((await createFile(path, int)).close());
  },
);

test('a process that exits with unwritten records prints a warning', async (t) => {
  const path = tempFile(t);
  const write =
    "const writer = await createFile(path, parseSchema('int')); await writer.writeAll([1, 2]);";
  t.regex(
    (await run(path, write)).stderr,
    /2 records were never written to .*file\.avro.*close\(\)/,
  );
  t.is((await run(path, `${write} await writer.flush();`)).stderr, '');
});

test('at most four blocks are compressed at once, even if writes are not awaited', async (t) => {
  let active = 0;
  let most = 0;
  async function compress(block) {
    most = Math.max(most, ++active);
    await tick();
    active--;
    return block;
  }
  const writer = await createFile(tempFile(t), int, {
    codec: { name: 'slow', compress, decompress: compress },
    blockSize: 1,
  });
  await Promise.all([
    ...Array.from({ length: 100 }, (_, index) => writer.write(index)),
    writer.close(),
  ]);
  t.is(most, 4);
});

test('deflate compresses 16 blocks at once, and the file ends before the first failed block', async (t) => {
  const path = tempFile(t);
  let active = 0;
  let most = 0;
  async function compress(block) {
    const index = decode(int, block);
    most = Math.max(most, ++active);
    // Later blocks often finish before earlier ones.
    for (let turns = (index * 7) % 5; turns >= 0; turns--) await tick();
    active--;
    if (index === 70) throw new Error('out of memory');
    return deflateRawSync(block);
  }
  const writer = await createFile(path, int, { codec: { ...deflate(), compress }, blockSize: 1 });
  const numbers = Array.from({ length: 200 }, (_, index) => index);
  await t.throwsAsync(writer.writeAll(numbers), { message: /out of memory/ });
  await t.throwsAsync(writer.close(), { message: /out of memory/ });
  t.is(most, 16);
  t.deepEqual(await readFile(path), numbers.slice(0, 70));
});
