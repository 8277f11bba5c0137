/** tojson's way from bytes to bytes prints what its way through values does. */
import { ByteReader, createValueReader, encode } from '@avrokit/binary';
import { encodeJson } from '@avrokit/json-encoding';
import { parseSchema } from '@avrokit/schema';
import { createPlan } from '@avrokit/schema/internal/resolution';
import { createRandomValues } from '@avrokit/schema/random';
import { randomSchema, seeded } from '@avrokit/testing';
import test from 'ava';
import { JsonOutput } from '../dist/node/json-output.js';
import { createTranscoder } from '../dist/node/transcode.js';

test('random schemas, with sound and damaged bytes', (t) => {
  let compared = 0;
  for (let seed = 0; seed < 400; seed++) {
    const schema = parseSchema(randomSchema(seed), { unions: 'wrapped' });
    const plain = seed % 2 === 0;
    const transcode = createTranscoder(createPlan(schema, schema), plain);
    const next = createRandomValues(schema, { seed });
    const { below } = seeded(seed);
    for (let i = 0; transcode && i < 20; i++) {
      const message = encode(schema, next()).slice();
      if (i % 2) message[below(message.length)] = below(256);
      const output = new JsonOutput();
      try {
        transcode(new ByteReader(message), output, 0);
      } catch {
        continue;
      }
      t.is(
        output.take().toString(),
        encodeJson(schema, createValueReader(schema)(new ByteReader(message)), { plain }),
      );
      compared++;
    }
  }
  t.true(compared > 2000);
});

test('numbers are spelled as JavaScript spells them', (t) => {
  const { below } = seeded(1);
  const numbers = [
    1e-6,
    9.99e-7,
    1e15,
    999999999999999.9,
    0.1 + 0.2,
    1e8,
    99_999_999,
    2 ** 53 - 1,
    1e21,
    5e-324,
    0.9999999999999999,
  ];
  for (let i = 0; i < 20_000; i++)
    numbers.push(Number(`${below(2) ? '-' : ''}${1 + below(10 ** below(18))}e${below(30) - 24}`));
  const output = new JsonOutput();
  for (const number of numbers) {
    output.double(number);
    output.byte(0x20);
    if (Number.isSafeInteger(number)) output.integer(number);
    output.byte(0x0a);
  }
  t.is(
    output.take().toString(),
    numbers.map((number) => `${number} ${Number.isSafeInteger(number) ? number : ''}\n`).join(''),
  );
});
