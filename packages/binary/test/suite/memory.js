import { createEncoder, decode, encode, encodeSingleObject } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { detach, fixed, hex } from '@avrokit/testing';
import test from 'ava';

const schema = parseSchema('bytes');

test('decoded bytes own their memory', (t) => {
  for (const length of [1, 64, 65, 8192, 8193]) {
    t.is(decode(schema, encode(schema, new Uint8Array(length))).buffer.byteLength, length);
  }
});

test('ownBuffer returns a result that can be detached without affecting other results', (t) => {
  const options = { ownBuffer: true };
  const toBuffer = createEncoder(schema, { ...options, view: Buffer.from });
  const neighbour = encode(schema, Uint8Array.of(7));
  for (const result of [
    encode(schema, neighbour, options),
    encodeSingleObject(schema, neighbour, options),
    toBuffer(neighbour),
  ]) {
    t.is(result.buffer.byteLength, result.length);
    detach(result);
  }
  t.is(hex(neighbour), '0207');
});

test('detached bytes are rejected', (t) => {
  const gone = detach(new Uint8Array(100));
  for (const definition of ['bytes', fixed('Empty', 0)]) {
    t.throws(() => encode(parseSchema(definition), gone), { message: /got detached bytes/ });
  }
  t.throws(() => decode(schema, gone), { message: /detached/ });
});
