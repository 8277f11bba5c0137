import zlib from 'node:zlib';
import { zstandard } from '@avrokit/codec-zstandard';
import { bytes, hex } from '@avrokit/testing';
import { countCallsOf, isLoaded, testCodec } from '@avrokit/testing/codec';
import { Zstd } from '@hpcc-js/wasm-zstd';
import test from 'ava';
import { Decompress } from 'fzstd';
import * as portable from '../dist/backend.js';
import { splitFrames, withSmallestWindow } from '../dist/frames.js';

testCodec(test, zstandard());

// Hand-written frames with no content size. `RAW` holds raw bytes, and each block of `runs` repeats
// one byte 131,072 times.
const RAW = '28b52ffd 00 00 190000 616263';
const runs = (count) => `28b52ffd 00 38 ${'020010 07'.repeat(count - 1)} 030010 07`;

test('reads frames without a content size, several frames, and skippable ones', async (t) => {
  t.is(
    hex(await zstandard().decompress(bytes(`${RAW} 502a4d18 01000000 ff ${RAW}`), 100)),
    '616263616263',
  );
  t.is((await zstandard().decompress(bytes(runs(20)), 1e7)).length, 20 * 131_072);
  await t.throwsAsync(zstandard().decompress(bytes(runs(20)), 1e6), { code: 'LIMIT_EXCEEDED' });
});

test('the portable back end decompresses to the same bytes', async (t) => {
  const decompress = (block, maxBytes) =>
    portable.decompressFrame([...splitFrames(block)][0], maxBytes);
  const data = Uint8Array.from({ length: 300_000 }, (_, i) => (i * i) >> 11);
  t.true(hex(decompress(await zstandard().compress(data), 1e6)) === hex(data));
  t.is(hex(decompress(bytes(RAW), 3)), '616263');
  t.throws(() => decompress(bytes(runs(20)), 1e6), { code: 'LIMIT_EXCEEDED' });
});

test('no back end allocates the window of a frame that declares a gigabyte', async (t) => {
  const block = bytes('28b52ffd 00 a0 190000 616263');
  const [frame] = splitFrames(block);
  t.is(hex(await zstandard().decompress(block, 100)), '616263');
  t.is(withSmallestWindow(frame, 100).windowSize, 128 * 1024);
  t.is(hex(portable.decompressFrame(withSmallestWindow(frame, 100), 100)), '616263');
});

test.serial('Node uses neither of the slower libraries that bundles fall back to', async (t) => {
  const reads = countCallsOf(t, Decompress.prototype, 'push');
  const writes = countCallsOf(t, Zstd, 'load');
  const block = await zstandard().compress(bytes('616263'));
  t.is(hex(await zstandard().decompress(block, 3)), '616263');
  t.deepEqual([reads.count, writes.count], [0, 0]);
});

test('the WebAssembly library is loaded only if Node has no zstandard of its own', async (t) => {
  await zstandard().decompress(await zstandard().compress(bytes('616263')), 3);
  t.is(isLoaded('@bokuweb/zstd-wasm'), !zlib.zstdCompress);
});
