import { xz } from '@avrokit/codec-xz';
import { hex } from '@avrokit/testing';
import { testCodec } from '@avrokit/testing/codec';
import test from 'ava';

testCodec(test, xz({ level: 1 }));

test('writes whole xz streams that are smaller than their input', async (t) => {
  const block = await xz().compress(new Uint8Array(10_000));
  t.regex(hex(block), /^fd377a585a00.{0,300}595a$/);
});
