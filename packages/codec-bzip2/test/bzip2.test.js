import { bzip2 } from '@avrokit/codec-bzip2';
import { encodeContainer } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { bytes, hex } from '@avrokit/testing';
import test from 'ava';

// The output of the bzip2 command for "hello", and for a million zero bytes.
const HELLO = '425a68393141592653591931653d00000081000244a000219a68334d07338bb9229c28480c98b29e80';
const ZEROS =
  '425a683931415926535979d39e480007a8c040c00000020008200030cc09aa69952436a9490f17724538509079d39e48';

test('reads one stream, or several', (t) => {
  t.is(hex(bzip2().decompress(bytes(HELLO), 5)), hex('hello'));
  t.is(hex(bzip2().decompress(bytes(HELLO + HELLO), 10)), hex('hellohello'));
  t.is(bzip2().decompress(bytes(ZEROS), 1e6).length, 1e6);
});

test('rejects damaged data, truncated data, and a block over the limit', (t) => {
  t.throws(() => bzip2().decompress(bytes(HELLO).with(11, 0), 100), { code: 'INVALID_DATA' });
  t.throws(() => bzip2().decompress(bytes(HELLO.slice(0, -8)), 100), { code: 'INVALID_DATA' });
  t.throws(() => bzip2().decompress(bytes(ZEROS), 1e5), { code: 'LIMIT_EXCEEDED' });
});

test('says that it is read-only', async (t) => {
  await t.throwsAsync(encodeContainer(parseSchema('int'), [1], { codec: bzip2() }), {
    code: 'UNSUPPORTED_CODEC',
    message: /read-only/,
  });
});
