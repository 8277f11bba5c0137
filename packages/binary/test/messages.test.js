/** A decoder reads a message on one of three paths, which it chooses by the message's size. */
import { ByteReader, createDecoder, createValueReader, decode, encode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { bytes, record } from '@avrokit/testing';
import test from 'ava';
import { engine } from '../dist/engine/engine.js';

engine.warmUpBytes = 0;

const around = (size) => Array.from({ length: 12 }, (_, i) => size - i);
const SIZES = [0, ...around(128), ...around(256), ...around(4096), 5000];

const note = parseSchema(record('Note', { title: 'string', text: 'string', score: 'int' }));

test('a message is not affected by the previous message', (t) => {
  const decodeNote = createDecoder(note);
  for (const size of SIZES) {
    for (const letter of 'abé') {
      const value = { title: letter, text: letter.repeat(size), score: size };
      t.deepEqual(decodeNote(encode(note, value)), value);
    }
  }
});

test('an error has the correct offset in a message of any size', (t) => {
  const decodeNote = createDecoder(note, { offset: 2 });
  for (const size of SIZES) {
    const value = { title: 'a', text: 'b'.repeat(size), score: 1 };
    const message = Uint8Array.of(7, 7, ...encode(note, value));
    t.deepEqual(decodeNote(message), value);
    t.throws(() => decodeNote(message.subarray(0, -1)), {
      code: 'TRUNCATED',
      message: new RegExp(`score.* at byte ${message.length - 1} `),
    });
    t.throws(() => decodeNote(Uint8Array.of(...message, 0)), {
      message: new RegExp(`ends at byte ${message.length}, with 1 left over`),
    });
  }
});

test('a logical type may decode a message while the outer message is being read', (t) => {
  const embedded = {
    name: 'note',
    baseTypes: ['bytes'],
    kind: 'object',
    bind: () => ({
      fromBase: (base) => decode(note, base),
      toBase: (value) => encode(note, value),
    }),
  };
  const letter = parseSchema(
    record('Letter', {
      before: 'string',
      note: { type: 'bytes', logicalType: 'note' },
      after: 'string',
    }),
    { logicalTypes: [embedded] },
  );
  for (const size of SIZES) {
    const value = {
      before: 'first words',
      note: { title: 'inner', text: 'i'.repeat(size), score: 3 },
      after: 'z'.repeat(size % 200),
    };
    t.deepEqual(decode(letter, encode(letter, value)), value);
  }
});

test('other typed arrays are rejected, even by a decoder that has warmed up', (t) => {
  const decodeInt = createDecoder(parseSchema('int'));
  t.deepEqual([decodeInt(bytes('02')), decodeInt(bytes('04'))], [1, 2]);
  for (const input of [Int8Array.of(2), [2], null, '2'])
    t.throws(() => decodeInt(input), { code: 'INVALID_ARGUMENT' });
});

test('copyBytes: false returns views of the input, small or large', (t) => {
  const schema = parseSchema(record('R', { data: 'bytes' }));
  for (const input of [bytes('04 0102'), bytes(`e807 ${'01'.repeat(500)}`)]) {
    for (const copyBytes of [false, undefined]) {
      const decode = createDecoder(schema, { copyBytes });
      for (const { data } of [decode(input), decode(input)])
        t.is(data.buffer === input.buffer, copyBytes === false);
    }
  }
});

test('a logical type that decodes does not reset the count of values that take no bytes', (t) => {
  const int = parseSchema('int');
  const embedded = {
    name: 'int',
    baseTypes: ['bytes'],
    kind: 'number',
    bind: () => ({ fromBase: (base) => decode(int, base), toBase: (value) => encode(int, value) }),
  };
  const nulls = Object.fromEntries(Array.from({ length: 100 }, (_, i) => [`null${i}`, 'null']));
  const items = record('Item', { ...nulls, number: { type: 'bytes', logicalType: 'int' } });
  const schema = parseSchema({ type: 'array', items }, { logicalTypes: [embedded] });
  const decodeItems = createDecoder(schema, { limits: { maxEmptyValues: 5000 } });
  decodeItems(bytes('02 0202 00'));
  t.throws(() => decodeItems(bytes(`78 ${'0202'.repeat(60)} 00`)), {
    message: /maxEmptyValues/,
  });
});

test('a reader follows an array that grows with its buffer', (t) => {
  const buffer = new ArrayBuffer(300, { maxByteLength: 600 });
  const reader = new ByteReader(new Uint8Array(buffer));
  const readDouble = createValueReader(parseSchema('double'));
  t.is(readDouble(reader), 0);
  buffer.resize(600);
  reader.bytes.set(bytes('000000000000f03f'), 400);
  reader.offset = 400;
  t.is(readDouble(reader), 1);
});
