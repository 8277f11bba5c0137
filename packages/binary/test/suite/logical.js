import { encode } from '@avrokit/binary';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { bytes, fixed, hex, record, varint } from '@avrokit/testing';
import test from 'ava';
import { encodes, read, write } from './macros.js';

const withLogicalTypes = { logicalTypes: standardLogicalTypes };
const int = (logicalType) => ({ type: 'int', logicalType });
const long = (logicalType) => ({ type: 'long', logicalType });
const decimal = (precision, scale) => ({ type: 'bytes', logicalType: 'decimal', precision, scale });
const bigDecimal = { type: 'bytes', logicalType: 'big-decimal' };
const duration = fixed('D', 12, { logicalType: 'duration' });
const UUID = '123e4567-e89b-12d3-a456-426614174000';

for (const row of [
  [decimal(4, 2), '1.28', '040080'],
  [decimal(4, 2), '-1.28', '0280'],
  [decimal(4, 2), '0.00', '0200'],
  [fixed('F', 4, { logicalType: 'decimal', precision: 9, scale: 2 }), '-0.02', 'fffffffe'],
  [decimal(76, 38), `${'9'.repeat(38)}.${'9'.repeat(38)}`, `40${(10n ** 76n - 1n).toString(16)}`],
  [bigDecimal, '-1.280', '08 04 fb00 06'],
  [bigDecimal, '12E+3', '06 02 0c 05'],
  [{ type: 'string', logicalType: 'uuid' }, UUID, `48${hex(UUID)}`],
  [fixed('U', 16, { logicalType: 'uuid' }), UUID, UUID.replaceAll('-', '')],
  [int('date'), '1969-12-31', '01'],
  [int('date'), '0001-01-01', varint(-719_162)],
  [int('date'), '9999-12-31', varint(2_932_896)],
  [int('date'), '+5881580-07-11', varint(2 ** 31 - 1)],
  [int('time-millis'), '23:59:59.999', varint(86_399_999)],
  [long('time-micros'), '00:00:01.000002', varint(1_000_002)],
  [long('timestamp-millis'), new Date(-1), '01'],
  [long('timestamp-micros'), '9999-12-31T23:59:59.999999Z', varint(253_402_300_799_999_999n)],
  [long('timestamp-nanos'), '1969-12-31T23:59:59.999999998Z', '03'],
  [long('timestamp-nanos'), '1677-09-21T00:12:43.145224192Z', varint(-(2n ** 63n))],
  [long('local-timestamp-millis'), '2000-01-01T12:00:00.000', varint(946_728_000_000)],
  [long('local-timestamp-micros'), '1969-12-31T23:59:59.999999', '01'],
  [long('local-timestamp-nanos'), '1970-01-01T00:00:00.000000001', '02'],
  [duration, { months: 1, days: 2, milliseconds: 2 ** 32 - 1 }, '01000000 02000000 ffffffff'],
  [['null', 'double', long('timestamp-millis')], new Date(1), '04 02'],
  [['string', int('date')], { int: '1970-01-02' }, '02 02'],
  // These logical types are unknown or invalid, so the base type is used.
  [{ type: 'string', logicalType: 'datetime' }, 'a', '0261'],
  [decimal(2, 3), bytes('01'), '0201'],
  [fixed('F', 1, { logicalType: 'decimal', precision: 3 }), bytes('01'), '01'],
  [long('date'), 1, '02'],
]) {
  encodes(...row, withLogicalTypes);
}

test('logical types are off unless passed', (t) => {
  t.is(read(int('date'), '02'), 1);
});

test('other spellings of a value are accepted if no precision is lost', (t) => {
  t.is(write(decimal(4, 2), '+01.2800', withLogicalTypes), '040080');
  t.is(write(decimal(4, 2), '1', withLogicalTypes), '0264');
  t.is(
    write(['null', long('timestamp-micros')], new Date(1), withLogicalTypes),
    `02${varint(1000)}`,
  );
  t.is(
    write(long('timestamp-micros'), '1970-01-01T01:00:00.5+01:00', withLogicalTypes),
    varint(500_000),
  );
});

test('a value that does not fit is an error with its path', (t) => {
  for (const [type, value] of [
    [decimal(4, 2), '100.00'],
    [decimal(4, 2), '0.001'],
    [decimal(4, 2), 1.5],
    [decimal(4, 2), '1e999999999'],
    [decimal(4, 2), '.'],
    [int('date'), '2023-02-29'],
    [int('date'), '2023-13-01'],
    [int('date'), '2023-01-00'],
    [int('time-millis'), '24:00:00'],
    [int('time-millis'), '00:00:00.0001'],
    [long('timestamp-millis'), new Date(NaN)],
    [long('timestamp-nanos'), '2300-01-01T00:00:00Z'],
    [long('timestamp-micros'), '2000-01-01T00:00:00'],
    [long('local-timestamp-millis'), '2000-01-01T00:00:00Z'],
    [{ type: 'string', logicalType: 'uuid' }, 'abc'],
    [duration, { months: -1, days: 0, milliseconds: 0 }],
  ]) {
    t.throws(() => write(record('R', { v: type }), { v: value }, withLogicalTypes), {
      code: 'INVALID_VALUE',
      message: /^v: expected/,
    });
  }
  for (const [type, text] of [
    [long('timestamp-millis'), varint(8.64e15 + 1)],
    [int('time-millis'), '01'],

    [bigDecimal, '0202'],
  ]) {
    t.throws(() => read(record('R', { v: type }), text, withLogicalTypes), {
      message: /^v: expected/,
    });
  }
});

test('a custom logical type may itself encode', (t) => {
  const inner = parseSchema('string');
  const boxed = {
    name: 'boxed',
    baseTypes: ['bytes'],
    kind: 'string',
    bind: () => ({ fromBase: hex, toBase: (text) => encode(inner, text) }),
  };
  const definition = record('R', { n: 'int', b: { type: 'bytes', logicalType: 'boxed' } });
  t.is(write(definition, { n: 1, b: 'a' }, { logicalTypes: [boxed] }), '02040261');
  t.deepEqual(read(definition, '02040261', { logicalTypes: [boxed] }), { n: 1, b: '0261' });
});
