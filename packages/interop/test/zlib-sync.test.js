// These tests are in this package because zlib-sync needs a C++ compiler to install, and `npm test`
// must work without one.
import { deflateRawSync } from 'node:zlib';
import { zlibSyncDeflate } from '@avrokit/codec-zlib-sync';
import { seeded } from '@avrokit/testing';
import { testCodec } from '@avrokit/testing/codec';
import test from 'ava';

testCodec(test, zlibSyncDeflate());

test('inflates streams that end near the boundary of an output chunk or an input slice', (t) => {
  const { decompress } = zlibSyncDeflate();
  const { below } = seeded(1);
  const noise = Buffer.from(Array.from({ length: 50_000 }, () => below(256)));
  for (let extra = -50; extra < 650; extra++) {
    for (const data of [
      Buffer.alloc(72 * 1024 + extra, 'ab'),
      Buffer.concat([noise.subarray(0, 48_600 + extra), Buffer.alloc(30_000)]),
    ]) {
      t.true(data.equals(decompress(deflateRawSync(data), 1e6)), `${extra}`);
    }
  }
});
