/**
 * Generated code reserves space for many fields at once, and has fast paths that the closures lack.
 */
import { ByteWriter, createDecoder, encode } from '@avrokit/binary';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import { bytes, hex, randomSchema, record, seeded } from '@avrokit/testing';
import test from 'ava';
import { engine } from '../dist/engine/engine.js';
import { SLAB_BYTES } from '../dist/slabs.js';
import { composeWrite } from '../dist/write/closures.js';
import { generateWrite } from '../dist/write/generate/generate-write.js';

engine.warmUpBytes = 0;

function byClosures(schema, value) {
  const writer = new ByteWriter();
  composeWrite(schema)(writer, value, 0);
  return hex(writer.take());
}

/** Writes a value where a slab has only `free` bytes left. */
function atSlabEnd(write, value, free) {
  const writer = new ByteWriter();
  writer.writeFixed(new Uint8Array(SLAB_BYTES - free));
  writer.take();
  writer.position = write(writer, writer.position, value, 0);
  return hex(writer.take());
}

test('a value is written correctly wherever the end of a slab falls in it', (t) => {
  for (let seed = 0; seed < 150; seed++) {
    const schema = parseSchema(randomSchema(seed), {
      unions: ['auto', 'wrapped', 'tagged'][seed % 3],
    });
    const write = generateWrite(schema);
    const value = createRandomValues(schema, { seed })();
    const expected = byClosures(schema, value);
    const { below } = seeded(seed);
    for (let i = 0; i < 30; i++)
      t.is(atSlabEnd(write, value, below(expected.length + 100)), expected, `seed ${seed}`);
  }
});

test('enough space is reserved for the widest numbers, and for text that triples in size', (t) => {
  const schema = parseSchema(
    record('R', { longs: { type: 'array', items: 'long' }, text: 'string', last: 'int' }),
  );
  const value = { longs: [-(2n ** 63n), -(2n ** 63n)], text: '€'.repeat(22), last: -(2 ** 31) };
  const expected = hex(
    bytes(`04 ${'ffffffffffffffffff01'.repeat(2)} 00 8401 ${'e282ac'.repeat(22)} ffffffff0f`),
  );
  const write = generateWrite(schema);
  for (let free = 0; free < 160; free++) t.is(atSlabEnd(write, value, free), expected);
});

test('writes a safe long on each side of every power of two', (t) => {
  const schema = parseSchema('long');
  for (let bits = 0; bits < 53; bits++) {
    for (const long of [2 ** bits - 1, 2 ** bits, -(2 ** bits), -(2 ** bits) - 1])
      t.is(hex(encode(schema, long)), byClosures(schema, BigInt(long)));
  }
});

const amountOn = (base) => ({ ...base, logicalType: 'decimal', precision: 20, scale: 2 });

for (const base of [
  { type: 'bytes' },
  { type: 'fixed', name: 'Amount', size: 9 },
  { type: 'fixed', name: 'Amount', size: 70 },
]) {
  test(`a decimal on ${base.type} ${base.size ?? ''} has the same bytes as with the general conversion`, (t) => {
    const schema = parseSchema(amountOn(base), { logicalTypes: standardLogicalTypes });
    const write = generateWrite(schema);
    const decodeAmount = createDecoder(schema);
    const { below } = seeded(7);
    for (let i = 0; i < 1000; i++) {
      const whole = Array.from({ length: below(18) }, () => below(10)).join('');
      const amount = `${below(2) ? '-' : ''}${1 + below(9)}${whole}.${below(10)}${below(10)}`;
      t.is(atSlabEnd(write, amount, below(30)), byClosures(schema, amount));
      t.is(decodeAmount(encode(schema, amount)), amount);
    }
  });
}

test("generated code respects a user's changes to the decimal conversion", (t) => {
  const [decimal] = standardLogicalTypes;
  const changes = (original) => {
    const { toBase, fromBase } = original;
    return {
      toBase: (text) => toBase(text.replace('.', '').replace(',', '.')),
      fromBase: (base) => fromBase(base).replace('.', ','),
    };
  };
  for (const change of [
    (original) => ({ ...original, ...changes(original) }),
    (original) => Object.assign(original, changes(original)),
  ]) {
    const german = { ...decimal, bind: (schema) => change(decimal.bind(schema)) };
    const schema = parseSchema(amountOn({ type: 'bytes' }), { logicalTypes: [german] });
    t.deepEqual(encode(schema, '1.000'), bytes('06 0186a0'));
    t.is(createDecoder(schema)(bytes('06 0186a0')), '1000,00');
  }
});

test('a writer with ownBuffer never changes its earlier results', (t) => {
  const writer = new ByteWriter({ ownBuffer: true });
  const results = [1, 70_000, 2, 300_000, 3].map((size, i) => {
    writer.writeFixed(new Uint8Array(size).fill(i));
    return writer.take();
  });
  t.deepEqual(
    results.map((result) => [result.buffer.byteLength, ...new Set(result)]),
    [
      [1, 0],
      [70_000, 1],
      [2, 2],
      [300_000, 3],
      [3, 4],
    ],
  );
});

test('the result of a decimal conversion for another base type is still validated', (t) => {
  const options = { logicalTypes: standardLogicalTypes };
  const { conversion } = parseSchema(amountOn({ type: 'bytes' }), options).logical;
  const mistaken = { name: 'money', baseTypes: ['fixed'], kind: 'string', bind: () => conversion };
  const schema = parseSchema(
    { type: 'fixed', name: 'Money', size: 4, logicalType: 'money' },
    { logicalTypes: [mistaken] },
  );
  t.throws(() => encode(schema, '1.00'), {
    message: /expected fixed Money \(4 bytes\), got 1 byte/,
  });
});

test('results share a slab, even for many small longs or a very large union', (t) => {
  const branches = Array.from({ length: 9000 }, (_, i) => record(`Event${i}`, {}));
  for (const [definition, value] of [
    [{ type: 'array', items: 'long' }, new Array(7000).fill(5)],
    [branches, { Event8999: {} }],
  ]) {
    const schema = parseSchema(definition);
    const buffers = new Set(Array.from({ length: 8 }, () => encode(schema, value).buffer));
    t.true(buffers.size <= 2);
  }
});

test('a subclass of Uint8Array is accepted as bytes, whatever its toStringTag', (t) => {
  class Hash extends Uint8Array {
    get [Symbol.toStringTag]() {
      return 'Hash';
    }
  }
  t.deepEqual(encode(parseSchema('bytes'), Hash.of(7)), bytes('02 07'));
});
