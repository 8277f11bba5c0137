import { xz } from '@avrokit/codec-xz';
import { bytes, hex } from '@avrokit/testing';
import { isLoaded, testCodec } from '@avrokit/testing/codec';
import test from 'ava';

testCodec(test, xz({ level: 1 }));

test('writes whole xz streams that are smaller than their input', async (t) => {
  const block = await xz().compress(new Uint8Array(10_000));
  t.regex(hex(block), /^fd377a585a00.{0,300}595a$/);
});

// liblzma wrote these two streams.
const WITH_SHA_256 = bytes(
  'fd377a585a00000ae1fb0ca10200210116000000742fe5a3e0003b00095d00309888ab441e29800000000000ca22c3641057a560534c040f51c6f6818c399ae9e47d35b4a9792750c2287f6700013d3c12810165189b4b9a01000000000a595a',
);
const WITH_DELTA_FILTER = bytes(
  'fd377a585a000004e6d6b44602010301002101167920c4ee01000261010100002776271a4a09d82c00011b030b2fb9101fb6f37d010000000004595a',
);

test('reads a stream with a SHA-256 check, and verifies the hash', async (t) => {
  t.is(hex(await xz().decompress(WITH_SHA_256, 100)), '616263'.repeat(20));
  for (const damaged of [WITH_SHA_256.with(-30, 0), WITH_SHA_256.subarray(0, -1)]) {
    await t.throwsAsync(xz().decompress(damaged, 100), { code: 'INVALID_DATA' });
  }
});

test('a filter that the decoder lacks is reported as unsupported, not as damage', async (t) => {
  await t.throwsAsync(xz().decompress(WITH_DELTA_FILTER, 100), { code: 'UNSUPPORTED_CODEC' });
});

test('compresses with lzma-native only if @napi-rs/lzma is missing', async (t) => {
  const preferred = await import('@napi-rs/lzma').catch(() => undefined);
  await xz({ level: 0 }).compress(bytes('616263'));
  t.is(isLoaded('lzma-native'), !(preferred?.default ?? preferred)?.XzCompressor);
});
