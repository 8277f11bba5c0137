/** The decoder of small messages gives what the general one does, for sound bytes and for damaged ones. */
import { ByteReader, createDecoder, createValueReader, encode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import { bytes, randomSchema, record, seeded } from '@avrokit/testing';
import test from 'ava';
import { engine } from '../dist/engine/engine.js';

engine.warmUpBytes = 0;

function outcomeOf(work) {
  try {
    return work();
  } catch {
    return 'refused';
  }
}

test('random schemas', (t) => {
  for (let seed = 0; seed < 400; seed++) {
    const schema = parseSchema(randomSchema(seed));
    const decode = createDecoder(schema);
    const read = createValueReader(schema);
    const next = createRandomValues(schema, { seed });
    const { below } = seeded(seed);
    for (let i = 0; i < 30; i++) {
      const message = encode(schema, next()).slice();
      if (i % 3 > 0) message[below(message.length)] = below(256);
      const given = i % 10 === 9 ? message.subarray(0, below(message.length)) : message;
      const reader = new ByteReader(given);
      const expected = outcomeOf(() => read(reader));
      t.deepEqual(
        outcomeOf(() => decode(given)),
        reader.remaining === 0 ? expected : 'refused',
        `seed ${seed}`,
      );
    }
  }
});

test('copyBytes: false gives views of the input, small or large', (t) => {
  const schema = parseSchema(record('R', { data: 'bytes' }));
  for (const input of [bytes('04 0102'), bytes(`e807 ${'01'.repeat(500)}`)]) {
    for (const copyBytes of [false, undefined]) {
      const decode = createDecoder(schema, { copyBytes });
      for (const { data } of [decode(input), decode(input)])
        t.is(data.buffer === input.buffer, copyBytes === false);
    }
  }
});
