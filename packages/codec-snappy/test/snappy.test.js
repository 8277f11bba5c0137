import { snappy } from '@avrokit/codec-snappy';
import { readContainer } from '@avrokit/container';
import { bytes, containerHeader, hex, SYNC } from '@avrokit/testing';
import { countCallsOf, testCodec } from '@avrokit/testing/codec';
import test from 'ava';
import snappyjs from 'snappyjs';
import * as portable from '../dist/backend.js';

testCodec(test, snappy());

test('ends a block with its checksum, and verifies the checksum', async (t) => {
  const read = async (checksum) => {
    const file = bytes(`${containerHeader('int', 'snappy')} 02 0e 010002 ${checksum} ${SYNC}`);
    return (await readContainer(file, { codecs: [snappy()] })).toArray();
  };
  t.is(hex(await snappy().compress(bytes('02'))), '0100023c0c8ea1');
  t.deepEqual(await read('3c0c8ea1'), [1]);
  await t.throwsAsync(read('3c0c8ea2'), { code: 'INVALID_DATA', message: /checksum/ });
});

test('the portable back end returns the same bytes and checksum', async (t) => {
  t.deepEqual(
    [hex(await portable.compressRaw(bytes('02'))), portable.crc32(bytes('02'))],
    ['010002', 0x3c0c8ea1],
  );
});

test.serial('compresses in JavaScript only if the native library is missing', async (t) => {
  const native = await import('snappy').catch(() => undefined);
  const calls = countCallsOf(t, snappyjs, 'compress');
  t.is(hex(await snappy().compress(bytes('02'))), '0100023c0c8ea1');
  t.is(calls.count, native ? 0 : 1);
});
