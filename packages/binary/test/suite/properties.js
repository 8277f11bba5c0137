import { ByteReader, createValueSkipper, decode, encode } from '@avrokit/binary';
import { checkCompatibility, parseSchema } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import { hex, mutateSchema, randomSchema } from '@avrokit/testing';
import test from 'ava';
import avsc from 'avsc';

/** avsc is only right about longs below 2^52, so it gets no others. */
function forAvsc(value, toBytes = Buffer.from) {
  if (value instanceof Uint8Array) return toBytes(value);
  if (typeof value === 'number' && Number.isInteger(value) && Math.abs(value) >= 2 ** 52) return 1;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => forAvsc(item, toBytes));
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, forAvsc(item, toBytes)]),
  );
}

test('random values have the bytes that avsc gives them', (t) => {
  for (let seed = 0; seed < 400; seed++) {
    const definition = randomSchema(seed);
    const schema = parseSchema(definition, { unions: 'wrapped', long: 'number' });
    const type = avsc.Type.forSchema(definition, { wrapUnions: true });
    const next = createRandomValues(schema, { seed });
    for (let i = 0; i < 5; i++) {
      const value = forAvsc(next(), (data) => data);
      const theirs = type.toBuffer(forAvsc(value));
      t.is(hex(encode(schema, value)), hex(theirs), `seed ${seed}`);
      t.deepEqual(decode(schema, theirs), value, `seed ${seed}`);
    }
  }
});

test('random values come back, skip to their end, and are refused when cut short', (t) => {
  for (let seed = 0; seed < 300; seed++) {
    const schema = parseSchema(randomSchema(seed), { long: seed % 2 ? 'auto' : 'bigint' });
    const value = createRandomValues(schema, { seed })();
    const reader = new ByteReader(encode(schema, value));
    t.deepEqual(decode(schema, reader.bytes), value);
    createValueSkipper(schema)(reader);
    t.is(reader.remaining, 0);
    if (reader.offset > 0)
      t.throws(() => decode(schema, reader.bytes.subarray(0, seed % reader.offset)), {
        code: 'TRUNCATED',
      });
  }
});

test('a pair that is called compatible never fails for a reason of resolution', (t) => {
  let pairs = 0;
  for (let seed = 0; seed < 800; seed++) {
    const writer = parseSchema(randomSchema(seed));
    let reader;
    try {
      reader = parseSchema(mutateSchema(randomSchema(seed), seed));
    } catch {
      continue;
    }
    if (checkCompatibility({ reader, writer }).length > 0) continue;
    pairs++;
    const next = createRandomValues(writer, { seed });
    for (let i = 0; i < 5; i++) {
      t.notThrows(
        () =>
          encode(
            reader,
            decode(reader, encode(writer, next()), {
              writerSchema: writer,
              invalidUtf8: 'replace',
            }),
          ),
        `seed ${seed}`,
      );
    }
  }
  t.true(pairs > 200);
});
