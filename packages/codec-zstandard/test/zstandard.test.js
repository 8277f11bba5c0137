import { zstandard } from '@avrokit/codec-zstandard';
import { bytes, hex } from '@avrokit/testing';
import { testCodec } from '@avrokit/testing/codec';
import test from 'ava';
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
