import { Readable } from 'node:stream';
import { setImmediate as tick } from 'node:timers/promises';
import { deflateRawSync } from 'node:zlib';
import { encodeContainer, readBlocks, readContainer, writeContainer } from '@avrokit/container';
import { AvroError, parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { bytes, collect, containerHeader, gate, hex, record, SYNC, varint } from '@avrokit/testing';
import test from 'ava';
import * as portable from '../dist/zlib.js';

const read = async (source, options) =>
  (await readContainer(typeof source === 'string' ? bytes(source) : source, options)).toArray();
const numbers = (length) => Array.from({ length }, (_, i) => i);
const block = (count, data) => varint(count) + varint(data.length / 2) + data + SYNC;

for (const [name, file, expected, options] of [
  ['a header alone', containerHeader('int'), []],
  ['a block of no records', `${containerHeader('int')} 0000${SYNC} 020202${SYNC}`, [1]],
  [
    'an invalid default',
    `${containerHeader(record('R', { n: { is: ['null', 'int'], default: '' } }))} 0204020a${SYNC}`,
    [{ n: 5 }],
  ],
  [
    'an invalid namespace',
    `${containerHeader(record('db-1.t.R', { n: 'int' }))} 020202${SYNC}`,
    [{ n: 1 }],
  ],
  [
    'metadata in a sized block, with no codec',
    `4f626a01 01 24 16${hex('avro.schema')} 0a${hex('"int"')} 00${SYNC} 020202${SYNC}`,
    [1],
  ],
  [
    "Python's three bytes after deflate",
    containerHeader('int', 'deflate') + block(1, `${hex(deflateRawSync(bytes('02')))}010203`),
    [1],
  ],
  [
    'value options',
    `${containerHeader({ type: 'int', logicalType: 'date' })} 020202${SYNC}`,
    ['1970-01-02'],
    { logicalTypes: standardLogicalTypes },
  ],
  [
    'a reader schema',
    `${containerHeader(record('R', { a: 'int', b: 'int' }))} 02040204${SYNC}`,
    [{ b: 2n }],
    { readerSchema: parseSchema(record('R', { b: 'long' }), { long: 'bigint' }) },
  ],
]) {
  test(`reads ${name}`, async (t) => t.deepEqual(await read(file, options), expected));
}

for (const [name, file, code, message] of [
  ['no bytes', '', 'TRUNCATED'],
  ['half a header', '4f626a0102', 'TRUNCATED'],
  ['other bytes', hex('{"a":1}'), 'INVALID_DATA', /not an Avro container/],
  ['Avro 1.2', '4f626a00', 'INVALID_DATA', /Avro 1\.2/],
  ['no schema', `4f626a0100${SYNC}`, 'INVALID_DATA', /avro\.schema/],
  ['half a block', `${containerHeader('int')} 040402`, 'TRUNCATED'],
  ['a negative size', `${containerHeader('int')} 0201${SYNC}`, 'INVALID_DATA'],
  [
    'a wrong marker',
    `${containerHeader('int')} 020202${'00'.repeat(16)}`,
    'INVALID_DATA',
    /sync marker/,
  ],
  ['unread bytes', `${containerHeader('int')} 02040202${SYNC}`, 'INVALID_DATA', /left over/],
  ['too many records', containerHeader('int') + block(2 ** 40, '02'), 'INVALID_DATA'],
  [
    'a bad record',
    containerHeader(record('R', { ok: 'boolean' })) + block(2, '0107'),
    'INVALID_DATA',
    /^ok: .*record 2 of the block at byte/,
  ],
  [
    'bad deflate data',
    containerHeader('int', 'deflate') + block(1, 'ffff'),
    'INVALID_DATA',
    /invalid deflate data/,
  ],
  [
    'a codec that is not loaded',
    containerHeader('int', 'snappy'),
    'UNSUPPORTED_CODEC',
    /install @avrokit\/codec-snappy/,
  ],
  ['a huge header', `4f626a0102${varint(2 ** 25)}`, 'LIMIT_EXCEEDED', /maxHeaderBytes/],
  [
    'a huge block',
    `${containerHeader('int')}02${varint(2 ** 28)}`,
    'LIMIT_EXCEEDED',
    /maxBlockBytes/,
  ],
  [
    'too many empty records',
    containerHeader('null') + block(1e7 + 1, ''),
    'LIMIT_EXCEEDED',
    /maxEmptyValuesPerBlock/,
  ],
]) {
  test(`rejects ${name}`, (t) =>
    t.throwsAsync(read(file), { instanceOf: AvroError, code, ...(message && { message }) }));
}

test('reads every kind of source', async (t) => {
  const values = numbers(100_000);
  const file = await encodeContainer(parseSchema('int'), values, { blockSize: 5000 });
  function* reusingOneBuffer() {
    const buffer = new Uint8Array(777);
    for (let at = 0; at < file.length; at += buffer.length) {
      buffer.set(file.subarray(at, at + buffer.length));
      yield buffer.subarray(0, file.length - at);
    }
  }
  const ranged = {
    size: file.length,
    read: async (start, end) => file.slice(start, Math.min(end, start + 9999)),
  };
  for (const source of [
    file,
    file.buffer,
    new Blob([file]),
    new Blob([file]).stream(),
    Readable.from([file]),
    reusingOneBuffer(),
    ranged,
  ]) {
    t.is((await collect(await readContainer(source))).join(), values.join());
  }
  t.deepEqual(
    await read(
      [...bytes(`${containerHeader('int')}020202${SYNC}`)].map((byte) => Uint8Array.of(byte)),
    ),
    [1],
  );
  await t.throwsAsync(readContainer('users.avro'), {
    code: 'INVALID_ARGUMENT',
    message: /openFile/,
  });
  await t.throwsAsync(read({ size: file.length, read: () => file }), { code: 'IO_FAILED' });
});

test('a truncated file is an error unless it ends between blocks', async (t) => {
  const file = bytes(`${containerHeader('int')}020202${SYNC}020204${SYNC}`);
  for (let length = 0; length < file.length; length++) {
    if ([19, 38].includes(file.length - length)) continue;
    await t.throwsAsync(read(file.subarray(0, length)), { code: 'TRUNCATED' });
  }
});

test('yields the records before an invalid record', async (t) => {
  const seen = [];
  const reader = await readContainer(
    bytes(containerHeader('boolean') + block(1, '01') + block(2, '0007')),
  );
  await t.throwsAsync(async () => {
    for await (const value of reader) seen.push(value);
  });
  t.deepEqual(seen, [true, false]);
});

test('leaving the loop early reads only a few blocks and closes the source', async (t) => {
  let pulled = 0;
  let isClosed = false;
  async function* source() {
    try {
      yield bytes(containerHeader('int'));
      for (; pulled < 1000; pulled++, await tick()) yield bytes(`020202${SYNC}`);
    } finally {
      isClosed = true;
    }
  }
  const reader = await readContainer(source());
  for await (const value of reader) if (value === 1) break;
  t.true(pulled < 8 && isClosed);
  await t.throwsAsync(reader.toArray(), { code: 'CLOSED' });
});

test('a stalled source delays neither a complete block nor an abort', async (t) => {
  const controller = new AbortController();
  const cancelled = gate();
  const source = new ReadableStream({
    start: (stream) => stream.enqueue(bytes(`${containerHeader('int')}020202${SYNC}`)),
    cancel: cancelled.open,
  });
  const records = (await readContainer(source, controller))[Symbol.asyncIterator]();
  t.is((await records.next()).value, 1);
  const waiting = records.next();
  controller.abort('enough');
  t.is((await t.throwsAsync(waiting, { code: 'ABORTED' })).cause, 'enough');
  await cancelled;
});

test('files with the same schema share one schema object, unless their options differ', async (t) => {
  const open = async (options) =>
    (await readContainer(bytes(containerHeader(record('Shared', { n: 'long' }))), options)).schema;
  t.is(await open(), await open());
  t.not(await open(), await open({ long: 'bigint' }));
});

test('two ranges return each record once, wherever the file is split', async (t) => {
  const file = await encodeContainer(parseSchema('int'), numbers(12), { blockSize: 3 });
  for (let cut = 0; cut <= file.length + 1; cut++) {
    for (const source of [
      () => file,
      () => new Blob([file]),
      () => [file.subarray(0, 70), file.subarray(70)],
    ]) {
      t.deepEqual(
        [...(await read(source(), { end: cut })), ...(await read(source(), { start: cut }))],
        numbers(12),
      );
    }
  }
});

test('a block belongs to the range in which the marker before it starts', async (t) => {
  const file = `${containerHeader('int')}020202${SYNC}020204${SYNC}`;
  const first = containerHeader('int').length / 2 - 16;
  t.deepEqual(await read(file, { start: first, end: first + 1 }), [1]);
  t.deepEqual(await read(file, { start: first + 1, end: first + 19 }), []);
  t.deepEqual(await read(file, { start: first + 19, end: first + 20 }), [2]);
  const markerInMetadata = `4f626a0104 02${hex('s')} 20${SYNC} 16${hex('avro.schema')} 0a${hex('"int"')} 00${SYNC} 020202${SYNC}`;
  t.deepEqual(await read(markerInMetadata, { start: 2 }), [1]);
});

test('reading a range fetches few bytes outside it', async (t) => {
  const file = await encodeContainer(parseSchema('double'), numbers(1e6));
  let fetched = 0;
  const source = {
    size: file.length,
    read(start, end) {
      fetched += end - start;
      return file.subarray(start, end);
    },
  };
  t.true((await read(source, { start: 4e6, end: 4.1e6 })).length > 0);
  t.true(fetched < 1e6);
});

test('a recovery read returns every undamaged block', async (t) => {
  const file = await encodeContainer(
    parseSchema('string'),
    numbers(5).map((n) => `record ${n}`),
    { blockSize: 1 },
  );
  const blocks = await collect(await readBlocks(file));
  for (const length of [1, 8]) {
    for (let at = blocks[0].start; at < file.length; at++) {
      const damaged = file.map((byte, i) => (i >= at && i < at + length ? ~byte : byte));
      const ranges = [];
      const records = await read(damaged, { onDamage: (range) => ranges.push(range) });
      const untouched = blocks.flatMap(({ start, end }, n) =>
        at + length <= start || at >= end ? [`record ${n}`] : [],
      );
      t.deepEqual(
        untouched.filter((record) => !records.includes(record)),
        [],
        `${length} at ${at}`,
      );
      t.true(records.every((record) => /^record \d$/.test(record)));
      t.true(ranges.some(({ start, end }) => start <= at && at < end));
    }
  }
});

test('a recovery read reports an incomplete last block, and does not hide a failing source', async (t) => {
  const ranges = [];
  const onDamage = ({ start, end, error }) => ranges.push([end - start, error.code]);
  t.deepEqual(await read(`${containerHeader('int')}020202${SYNC}020204`, { onDamage }), [1]);
  t.deepEqual(ranges, [[3, 'TRUNCATED']]);
  function* failing() {
    yield bytes(`${containerHeader('int')}02`);
    throw new Error('unplugged');
  }
  await t.throwsAsync(read(failing(), { onDamage }), { code: 'IO_FAILED', message: 'unplugged' });
});

test('the portable deflate agrees with zlib', (t) => {
  const data = Uint8Array.from(numbers(200_000), (n) => (n * n) >> 9);
  const theirs = deflateRawSync(data);
  t.is(hex(portable.inflateRaw(Buffer.concat([theirs, bytes('010203')]), data.length)), hex(data));
  t.is(hex(portable.inflateRaw(portable.deflateRaw(data, 6), data.length)), hex(data));
  t.throws(() => portable.inflateRaw(theirs, data.length - 1), { code: 'LIMIT_EXCEEDED' });
  t.throws(() => portable.inflateRaw(theirs.subarray(0, -9), data.length));
});

test('exactly one range of a recovery read returns the block after a damaged marker', async (t) => {
  const file = await encodeContainer(parseSchema('int'), numbers(8), { blockSize: 2 });
  const { start, end } = (await collect(await readBlocks(file)))[1];
  const damaged = file.with(end - 1, ~file[end - 1]);
  for (let cut = start - 20; cut < file.length; cut++) {
    const ranges = [{ end: cut }, { start: cut }].map((range) =>
      read(damaged, { ...range, onDamage() {} }),
    );
    t.deepEqual((await Promise.all(ranges)).flat(), numbers(8));
  }
});

test('a wrong argument is not reported as damage', async (t) => {
  const locked = new ReadableStream();
  locked.getReader();
  await t.throwsAsync(read(locked), { code: 'INVALID_ARGUMENT' });
  for (const codecs of [[function snappy() {}], {}]) {
    await t.throwsAsync(read(containerHeader('int', 'snappy'), { codecs, onDamage() {} }), {
      code: 'INVALID_ARGUMENT',
    });
  }
});

test('ending an iterator that has not started closes the source', async (t) => {
  const file = bytes(containerHeader('int'));
  for (const iterableOf of [
    (reader) => reader,
    (reader) => reader.batches(),
    (reader) => writeContainer(reader.schema, reader),
  ]) {
    let closes = 0;
    const reader = await readContainer({
      size: file.length,
      read: () => file,
      close: () => closes++,
    });
    await iterableOf(reader)[Symbol.asyncIterator]().return();
    t.is(closes, 1);
  }
});
