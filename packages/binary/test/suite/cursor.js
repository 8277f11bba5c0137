import {
  ByteReader,
  ByteWriter,
  createDecoder,
  createEncoder,
  createValueReader,
  createValueSkipper,
  createValueWriter,
  decode,
} from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { array, bytes, hex, map, record } from '@avrokit/testing';
import test from 'ava';

test('appends, reads at an offset and skips', (t) => {
  const schema = parseSchema(record('R', { s: 'string', n: 'int' }));
  const writer = new ByteWriter();
  const append = createValueWriter(schema);
  writer.writeFixed(bytes('ff'));
  append(writer, { s: 'a', n: 1 });
  t.throws(() => append(writer, { s: 'dropped', n: 'x' }));
  append(writer, { s: 'b', n: 2 });
  const data = writer.take();
  t.deepEqual([hex(data), writer.length], ['ff026102026204', 0]);
  const reader = new ByteReader(data, { offset: 1 });
  createValueSkipper(schema)(reader);
  t.deepEqual(
    [reader.offset, createValueReader(schema)(reader), reader.remaining],
    [4, { s: 'b', n: 2 }, 0],
  );
});

test('accepts a prefix, a class for its results and an offset', (t) => {
  const schema = parseSchema('int');
  const message = createEncoder(schema, { prefix: bytes('aabb'), view: Buffer.from })(1);
  t.deepEqual(message, Buffer.from('aabb02', 'hex'));
  t.deepEqual(
    [decode(schema, message, { offset: 2 }), createDecoder(schema, { offset: 2 })(message)],
    [1, 1],
  );
});

test('skips a sized block without looking inside', (t) => {
  const reader = new ByteReader(bytes('03 04 ffff 00'));
  createValueSkipper(parseSchema(array('boolean')))(reader);
  t.is(reader.remaining, 0);
});

test('takeChunks returns large byte values without copying them', (t) => {
  const schema = parseSchema(map('bytes'));
  const large = new Uint8Array(100).fill(7);
  const value = Object.fromEntries(
    Array.from({ length: 70 }, (_, i) => [`k${i}`, i % 30 ? bytes('01') : large]),
  );
  const writer = new ByteWriter({ minChunkBytes: 100 });
  const append = createValueWriter(schema);
  append(writer, value);
  t.throws(() => append(writer, { a: large, b: 1 }));
  const chunks = writer.takeChunks();
  t.is(chunks.filter((chunk) => chunk === large).length, 3);
  t.is(chunks.map(hex).join(''), hex(createEncoder(schema)(value)));
});
