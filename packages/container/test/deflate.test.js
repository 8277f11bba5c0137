import { deflate } from '@avrokit/container';
import { testCodec } from '@avrokit/testing/codec';
import test from 'ava';

testCodec(test, deflate());

test('applies and validates the compression level', async (t) => {
  const data = new Uint8Array(5000);
  t.true((await deflate({ level: 0 }).compress(data)).length > 5000);
  t.true((await deflate({ level: 9 }).compress(data)).length < 50);
  t.throws(() => deflate({ level: 10 }), { code: 'INVALID_ARGUMENT' });
});
