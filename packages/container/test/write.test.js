import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  createReadStream,
  createWriteStream,
  existsSync,
  readFileSync,
  statSync,
  truncateSync,
} from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  createDecodeStream,
  createEncodeStream,
  deflate,
  encodeContainer,
  readBlocks,
  readContainer,
  writeBlocks,
  writeContainer,
} from '@avrokit/container';
import { appendFile, createFile, openFile } from '@avrokit/container/node';
import { parseSchema } from '@avrokit/schema';
import { collect, containerHeader, hex, record, SYNC, tempFolder, until } from '@avrokit/testing';
import test from 'ava';
import avsc from 'avsc';

const int = parseSchema('int');
const numbers = (length) => Array.from({ length }, (_, i) => i);
const read = async (source, options) => (await readContainer(source, options)).toArray();
const readFile = async (path, options) => (await openFile(path, options)).toArray();
const tempFile = (t) => join(tempFolder(t), 'file.avro');

test('writes the expected bytes, and never an empty block', async (t) => {
  const withSync = (file) => hex(file).replaceAll(hex(file.subarray(-16)), SYNC);
  t.is(
    withSync(await encodeContainer(int, [1, 2, 3], { blockSize: 2 })),
    `${containerHeader('int')}04040204${SYNC}020206${SYNC}`,
  );
  t.is(withSync(await encodeContainer(int, [])), containerHeader('int'));
});

test('the header keeps the whole schema and custom metadata', async (t) => {
  const definition = record('R', {
    d: { is: { type: 'int', logicalType: 'date' }, 'field-id': 1 },
  });
  const { metadata, codec } = await readContainer(
    await encodeContainer(parseSchema(definition), [], { metadata: { é: 'ü' }, codec: deflate() }),
  );
  t.deepEqual(JSON.parse(Buffer.from(metadata['avro.schema'])), definition);
  t.deepEqual([hex(metadata.é), codec], ['c3bc', 'deflate']);
  for (const options of [
    { metadata: { 'avro.codec': 'x' } },
    { blockSize: 0 },
    { codec: deflate },
  ]) {
    await t.throwsAsync(encodeContainer(int, [], options), { code: 'INVALID_ARGUMENT' });
  }
});

test('avsc reads our deflate files, and we read its deflate files', async (t) => {
  const values = numbers(100_000);
  const ours = await encodeContainer(int, values, { codec: 'deflate' });
  t.is(
    (
      await collect(Readable.from([Buffer.from(ours)]).pipe(new avsc.streams.BlockDecoder()))
    ).join(),
    values.join(),
  );
  t.is(
    (
      await read(
        Readable.from(values).pipe(new avsc.streams.BlockEncoder('int', { codec: 'deflate' })),
      )
    ).join(),
    values.join(),
  );
});

test('a custom codec processes several blocks at once, and the blocks stay in order', async (t) => {
  let active = 0;
  let most = 0;
  async function reverse(block) {
    most = Math.max(most, ++active);
    await sleep(block[0] % 7);
    active--;
    return block.toReversed();
  }
  const codec = { name: 'reverse', compress: reverse, decompress: reverse };
  t.deepEqual(
    await read(await encodeContainer(int, numbers(100), { codec, blockSize: 5 }), {
      codecs: [codec],
    }),
    numbers(100),
  );
  t.true(most > 1 && most <= 4);
});

test('reads values only when needed, and closes their source when stopped', async (t) => {
  let taken = 0;
  let isClosed = false;
  function* endless() {
    try {
      for (;;) yield taken++ % 2;
    } finally {
      isClosed = true;
    }
  }
  let pieces = 0;
  for await (const piece of writeContainer(int, endless(), { blockSize: 10 }))
    if (piece && ++pieces === 2) break;
  t.true(taken <= 60 && isClosed);
  const controller = new AbortController();
  const stalled = encodeContainer(int, new ReadableStream(), controller);
  controller.abort();
  await t.throwsAsync(stalled, { code: 'ABORTED' });
});

test('records that take no bytes are still split into blocks', async (t) => {
  const file = await encodeContainer(parseSchema('null'), Array(64_001).fill(null));
  t.deepEqual(
    (await collect(await readBlocks(file))).map((block) => block.count),
    [64_000, 1],
  );
});

test('joins and recompresses blocks without decoding', async (t) => {
  const files = await Promise.all(
    ['null', 'deflate'].map((codec) => encodeContainer(int, [1, 2], { codec })),
  );
  const blocks = (
    await Promise.all(files.map(async (file) => collect(await readBlocks(file))))
  ).flat();
  for (const codec of ['null', 'deflate'])
    t.deepEqual(await read(writeBlocks(int, blocks, { codec })), [1, 2, 1, 2]);
});

test('works with pipeThrough and pipeline', async (t) => {
  const values = numbers(5000);
  const through = (input) =>
    collect(
      ReadableStream.from(input)
        .pipeThrough(createEncodeStream(int, { blockSize: 99 }))
        .pipeThrough(createDecodeStream()),
    );
  t.deepEqual(await through(values), values);
  await t.throwsAsync(through([1, 'two']), { message: /expected int/ });
  const path = tempFile(t);
  await pipeline(Readable.from(values), createEncodeStream(int), createWriteStream(path));
  t.deepEqual(await pipeline(createReadStream(path), createDecodeStream(), collect), values);
  await pipeline(
    Readable.from(values),
    (source) => writeContainer(int, source),
    createWriteStream(path),
  );
  t.deepEqual(await readFile(path), values);
});

test('an invalid record leaves the writer usable and the file valid', async (t) => {
  const path = tempFile(t);
  const writer = await createFile(path, parseSchema(record('R', { s: 'string', n: 'int' })), {
    codec: 'deflate',
  });
  await writer.write({ s: 'a', n: 1 });
  await t.throwsAsync(writer.write({ s: 'half', n: 'x' }), { message: /^n: expected int/ });
  await writer.flush({ durable: true });
  t.deepEqual(await readFile(path), [{ s: 'a', n: 1 }]);
  await writer.writeAll(Readable.from([{ s: 'b', n: 2 }]));
  await Promise.all([writer.close(), writer.close()]);
  t.deepEqual(await readFile(path), [
    { s: 'a', n: 1 },
    { s: 'b', n: 2 },
  ]);
  await t.throwsAsync(writer.write({ s: 'c', n: 3 }), { code: 'CLOSED' });
});

test('writes that are not awaited keep their order', async (t) => {
  const path = tempFile(t);
  const writer = await createFile(path, int, { blockSize: 7, codec: 'deflate' });
  await Promise.all([...numbers(500).map((n) => writer.write(n)), writer.close()]);
  t.deepEqual(await readFile(path), numbers(500));
});

test('appends with the codec of the file, and rejects another schema or an incomplete last block', async (t) => {
  const path = tempFile(t);
  await t.throwsAsync(appendFile(path), { code: 'IO_FAILED', message: /ENOENT/ });
  await (await createFile(path, int, { codec: 'deflate' })).close();
  for (const options of [undefined, { schema: parseSchema({ type: 'int', note: 'same' }) }]) {
    const writer = await appendFile(path, options);
    await writer.writeAll([1, 2]);
    await writer.close();
  }
  t.deepEqual(await readFile(path), [1, 2, 1, 2]);
  for (const other of ['long', { type: 'int', logicalType: 'date' }]) {
    await t.throwsAsync(appendFile(path, { schema: parseSchema(other) }), {
      code: 'INCOMPATIBLE_SCHEMAS',
    });
  }
  truncateSync(path, statSync(path).size - 1);
  const torn = readFileSync(path);
  await t.throwsAsync(appendFile(path), { code: 'TRUNCATED', message: /repair/ });
  t.deepEqual(readFileSync(path), torn);
});

const endlessWriter = (path) => `
  import { createFile } from '@avrokit/container/node';
  import { parseSchema } from '@avrokit/schema';
  const writer = await createFile(${JSON.stringify(path)}, parseSchema('int'), { blockSize: 3000 });
  try { for (let n = 0; n < 1e8; n++) await writer.write(n); }
  catch (error) { console.log(error.code, error.cause.code, await writer.close().catch((again) => again === error)); }`;

(process.platform === 'win32' ? test.skip : test)(
  'a full disk fails the write, and leaves a valid file',
  async (t) => {
    const path = tempFile(t);
    const { stdout } = spawnSync('sh', [
      '-c',
      'ulimit -f 100; exec "$0" --input-type=module -e "$1"',
      process.execPath,
      endlessWriter(path),
    ]);
    t.is(stdout.toString(), 'IO_FAILED EFBIG true\n');
    const records = await readFile(path);
    t.true(records.length > 10_000 && records.every((n, i) => n === i));
  },
);

test('a recovery read returns all complete blocks of a killed writer', async (t) => {
  const path = tempFile(t);
  const child = spawn(process.execPath, ['--input-type=module', '-e', endlessWriter(path)]);
  await until(() => existsSync(path) && statSync(path).size > 100_000);
  child.kill('SIGKILL');
  await once(child, 'exit');
  // The kill may happen between two blocks. Cut the last block short, as a machine crash could.
  truncateSync(path, statSync(path).size - 5);
  const ranges = [];
  const records = await readFile(path, { onDamage: (range) => ranges.push(range) });
  t.true(records.length > 25_000 && records.every((n, i) => n === i));
  t.true(
    ranges.length === 1 &&
      ranges[0].end === statSync(path).size &&
      ranges[0].end - ranges[0].start < 3100,
  );
});

test('an abort closes a stalled source', async (t) => {
  const path = tempFile(t);
  for (const write of [
    (source, options) => encodeContainer(int, source, options),
    async (source, options) => (await createFile(path, int, options)).writeAll(source),
  ]) {
    const controller = new AbortController();
    const source = new Readable({ objectMode: true, read: () => controller.abort() });
    await t.throwsAsync(write(source, controller), { code: 'ABORTED' });
    t.true(source.destroyed);
  }
});

test('blocks of many null columns stay within what a reader allows', async (t) => {
  const limits = { maxEmptyValuesPerBlock: 100 };
  const records = Array(500).fill({ a: null, b: null, c: true });
  const file = await encodeContainer(
    parseSchema(record('R', { a: 'null', b: 'null', c: 'boolean' })),
    records,
    { limits },
  );
  t.deepEqual(await read(file, { limits }), records);
});
