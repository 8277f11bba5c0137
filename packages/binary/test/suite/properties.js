import { ByteReader, createValueSkipper, decode, encode } from '@avrokit/binary';
import { checkCompatibility, parseSchema } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import { hex, mutateSchema, randomSchema } from '@avrokit/testing';
import test from 'ava';
import avsc from 'avsc';

/** Converts a value for avsc. avsc only handles longs below 2^52 correctly, so others become 1. */
function forAvsc(value, toBytes = Buffer.from) {
  if (value instanceof Uint8Array) return toBytes(value);
  if (typeof value === 'number' && Number.isInteger(value) && Math.abs(value) >= 2 ** 52) return 1;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => forAvsc(item, toBytes));
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, forAvsc(item, toBytes)]),
  );
}

test('random values encode to the same bytes as with avsc', (t) => {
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

test('random values round-trip, can be skipped, and are rejected when truncated', (t) => {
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

test('resolution never fails for schemas that checkCompatibility accepts', (t) => {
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
