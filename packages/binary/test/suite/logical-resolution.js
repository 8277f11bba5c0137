import { decode, decodeSingleObject, encodeSingleObject } from '@avrokit/binary';
import {
  checkCompatibility,
  parseSchema,
  standardLogicalTypes,
  timestampMillisAsText,
  validate,
} from '@avrokit/schema';
import { array, bytes, fixed, logical, record, varint } from '@avrokit/testing';
import test from 'ava';
import { read, write } from './macros.js';

const withLogicalTypes = { logicalTypes: standardLogicalTypes };
const millis = logical('long', 'timestamp-millis');
const micros = logical('long', 'timestamp-micros');
const decimal = (precision, scale) => logical('bytes', 'decimal', { precision, scale });

for (const [writer, reader] of [
  [millis, micros],
  [micros, logical('long', 'local-timestamp-micros')],
  [logical('int', 'date'), logical('int', 'time-millis')],
  [logical('int', 'time-millis'), logical('long', 'time-micros')],
  [logical('long', 'timestamp-seconds'), millis],
  ['int', millis],
  [millis, 'double'],
  ['string', decimal(12, 2)],
  [decimal(4, 2), 'string'],
  [decimal(4, 2), logical('bytes', 'big-decimal')],
  [
    fixed('F', 16, { logicalType: 'uuid' }),
    fixed('F', 16, { logicalType: 'decimal', precision: 38 }),
  ],
  [array(millis), array(['null', micros, 'double'])],
]) {
  test(`${JSON.stringify(writer)} is not read as ${JSON.stringify(reader)}`, (t) => {
    const writerSchema = parseSchema(record('R', { at: writer }));
    const readerDefinition = record('R', { at: reader });
    t.throws(() => read(readerDefinition, '0200', { ...withLogicalTypes, writerSchema }), {
      code: 'INCOMPATIBLE_SCHEMAS',
      message: /^at.*changes what a value means/,
    });
    const pair = { writer: writerSchema, reader: parseSchema(readerDefinition) };
    t.is(checkCompatibility(pair).length, 1);
    t.deepEqual(checkCompatibility(pair, { ignoreLogicalTypes: true }), []);
  });
}

test('with logical types off, the numbers stay as they are', (t) => {
  t.is(read(micros, '0a', { writerSchema: parseSchema(millis) }), 5);
});

test('an annotation may be added or dropped on one base type', (t) => {
  t.deepEqual(
    read(millis, '0a', { ...withLogicalTypes, writerSchema: parseSchema('long') }),
    new Date(5),
  );
  t.is(read('long', '0a', { ...withLogicalTypes, writerSchema: parseSchema(millis) }), 5);
  t.deepEqual(
    checkCompatibility({ writer: parseSchema('bytes'), reader: parseSchema(decimal(4, 2)) }),
    [],
  );
});

test('rejects a message whose fingerprint matches schemas with different logical types', (t) => {
  const older = parseSchema(millis, withLogicalTypes);
  const newer = parseSchema(micros, withLogicalTypes);
  const message = encodeSingleObject(older, new Date(5));
  t.throws(() => decodeSingleObject(newer, message, { writerSchemas: [newer, older] }), {
    code: 'INCOMPATIBLE_SCHEMAS',
  });
});

test('a decimal with more digits than its precision is read, and not written', (t) => {
  t.is(read(decimal(2, 1), '0404d2', withLogicalTypes), '123.4');
  t.throws(() => write(decimal(2, 1), '123.4', withLogicalTypes), { code: 'INVALID_VALUE' });
});

test("Postgres' infinities are read as text, and written back", (t) => {
  const asText = { logicalTypes: [timestampMillisAsText, ...standardLogicalTypes] };
  for (const [stored, text] of [
    [9223372036825200000n, '+292278994-08-16T23:00:00.000Z'],
    [5n, '1970-01-01T00:00:00.005Z'],
  ]) {
    t.is(read(millis, varint(stored), asText), text);
    t.is(write(millis, text, asText), varint(stored));
  }
  t.throws(() => read(millis, varint(9223372036825200000n), withLogicalTypes), {
    message: /timestampMillisAsText/,
  });
});

test('a default that is invalid for its logical type fails only when it is used', (t) => {
  const definition = record('R', {
    price: { is: decimal(5, 2), default: 'AA==' },
    id: { is: logical('string', 'uuid'), default: '' },
  });
  const schema = parseSchema(definition, withLogicalTypes);
  const id = '00000000-0000-0000-0000-000000000000';
  t.deepEqual(validate(schema, { price: '1.00', id }), []);
  t.deepEqual(
    validate(schema, {}).map(({ path }) => path),
    ['price', 'id'],
  );
  t.throws(() => write(definition, { id }, withLogicalTypes), {
    message: /^price: it is missing, and its default cannot be used/,
  });
  t.throws(() => decode(schema, bytes(''), { writerSchema: parseSchema(record('R')) }), {
    message: /^id: expected a UUID/,
  });
});
