/** The fallback to closures hides a failure of generated code, so these tests call it directly. */
import { isDeepStrictEqual } from 'node:util';
import { ByteReader, encode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { createPlan } from '@avrokit/schema/internal/resolution';
import { createRandomValues } from '@avrokit/schema/random';
import { bytes, randomSchema, record, seeded } from '@avrokit/testing';
import test from 'ava';
import { composeRead } from '../dist/read/closures.js';
import { generateRead } from '../dist/read/generate/generate-read.js';

/**
 * Returns a function that reads an input. Its result is the value and the next offset, or
 * 'rejected'.
 */
function readerOf(schema, engine) {
  const plan = createPlan(schema, schema);
  const read = engine === 'closures' ? composeRead(plan) : generateRead(plan, engine).read;
  return (input) => {
    const reader = new ByteReader(input);
    const view =
      engine === 'words' ? new DataView(input.buffer, input.byteOffset, input.length) : undefined;
    try {
      const value = engine === 'closures' ? read(reader, 0) : read(reader, input, view, 0, 0);
      return { value, offset: reader.offset };
    } catch {
      return 'rejected';
    }
  };
}

/** Node's comparison is much faster than ava's, which is needed only to show a difference. */
function assertSame(t, actual, expected, seed) {
  if (!isDeepStrictEqual(actual, expected)) t.deepEqual(actual, expected, `seed ${seed}`);
  else t.pass();
}

const withPadding = (input) => Uint8Array.from([...input, ...new Uint8Array(16).fill(0xff)]);

for (const access of ['bytes', 'words']) {
  test(`by ${access}: reads all valid input, and reads damaged input as the closures do or rejects it`, (t) => {
    for (let seed = 0; seed < 300; seed++) {
      const schema = parseSchema(randomSchema(seed));
      const generated = readerOf(schema, access);
      const closures = readerOf(schema, 'closures');
      const next = createRandomValues(schema, { seed });
      const { below } = seeded(seed);
      for (let i = 0; i < 10; i++) {
        const valid = encode(schema, next());
        for (const input of [valid, withPadding(valid)])
          assertSame(t, generated(input), closures(input), seed);
        const damaged = valid.slice();
        damaged[below(valid.length)] = below(256);
        for (const input of [
          damaged,
          withPadding(damaged),
          valid.subarray(0, below(valid.length)),
        ]) {
          const outcome = generated(input);
          if (outcome !== 'rejected') assertSame(t, outcome, closures(input), seed);
        }
      }
    }
  });

  test(`by ${access}: reads a long on each side of every power of two`, (t) => {
    const schema = parseSchema('long');
    const read = readerOf(schema, access);
    for (let bits = 0n; bits < 63n; bits++) {
      for (const long of [2n ** bits - 1n, 2n ** bits, -(2n ** bits), -(2n ** bits) - 1n]) {
        const input = encode(schema, long);
        const expected = {
          value: Number.isSafeInteger(Number(long)) ? Number(long) : long,
          offset: input.length,
        };
        t.deepEqual([read(input), read(withPadding(input))], [expected, expected]);
      }
    }
  });

  test(`by ${access}: accepts padded varints, and rejects an int of 33 bits`, (t) => {
    const read = readerOf(
      parseSchema(record('R', { count: 'int', time: 'long', name: 'string' })),
      access,
    );
    t.deepEqual(read(withPadding(bytes('818000 808080808000 828000 61'))), {
      value: { count: -1, time: 0, name: 'a' },
      offset: 13,
    });
    t.is(read(withPadding(bytes('8080808010 00 00'))), 'rejected');
  });
}
