// zlib-sync needs a compiler, so it may be missing. The interop tests cover the codec in depth.
import { zlibSyncDeflate } from '@avrokit/codec-zlib-sync';
import { bytes, hex } from '@avrokit/testing';
import { countCallsOf } from '@avrokit/testing/codec';
import test from 'ava';

const library = await import('zlib-sync').catch(() => undefined);

test.serial('inflates with node:zlib only if zlib-sync is missing', async (t) => {
  const calls = library && countCallsOf(t, library.default.Inflate.prototype, 'push');
  t.is(hex(await zlibSyncDeflate().decompress(bytes('4b4c4a0600'), 3)), '616263');
  if (calls) t.is(calls.count, 1);
});
