/** A failure of generated code is hidden by the closures that follow it, so here it is called by itself. */
import { ByteReader, encode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { createPlan } from '@avrokit/schema/internal/resolution';
import { createRandomValues } from '@avrokit/schema/random';
import { bytes, randomSchema, record, seeded } from '@avrokit/testing';
import test from 'ava';
import { composeRead } from '../dist/read/closures.js';
import { generateRead } from '../dist/read/generate/generate-read.js';

/** Returns a function that gives a value and the offset after it, or 'refused'. */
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
      return 'refused';
    }
  };
}

const withPadding = (input) => Uint8Array.from([...input, ...new Uint8Array(16).fill(0xff)]);

for (const access of ['bytes', 'words']) {
  test(`by ${access}: reads all sound input, and no damaged input differently`, (t) => {
    for (let seed = 0; seed < 300; seed++) {
      const schema = parseSchema(randomSchema(seed));
      const generated = readerOf(schema, access);
      const closures = readerOf(schema, 'closures');
      const next = createRandomValues(schema, { seed });
      const { below } = seeded(seed);
      for (let i = 0; i < 10; i++) {
        const sound = encode(schema, next());
        for (const input of [sound, withPadding(sound)])
          t.deepEqual(generated(input), closures(input), `seed ${seed}`);
        const damaged = sound.slice();
        damaged[below(sound.length)] = below(256);
        for (const input of [
          damaged,
          withPadding(damaged),
          sound.subarray(0, below(sound.length)),
        ]) {
          const outcome = generated(input);
          if (outcome !== 'refused') t.deepEqual(outcome, closures(input), `seed ${seed}`);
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

  test(`by ${access}: takes padded varints, and refuses an int of 33 bits`, (t) => {
    const read = readerOf(
      parseSchema(record('R', { count: 'int', time: 'long', name: 'string' })),
      access,
    );
    t.deepEqual(read(withPadding(bytes('818000 808080808000 828000 61'))), {
      value: { count: -1, time: 0, name: 'a' },
      offset: 13,
    });
    t.is(read(withPadding(bytes('8080808010 00 00'))), 'refused');
  });
}
