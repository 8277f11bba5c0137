import { array, bytes, enumOf, fixed, logical, map, record } from '@avrokit/testing';

/** The numbers on both sides of each power of two, in a signed type of that many bits. */
const aroundPowers = (bits) =>
  Array.from({ length: bits }, (_, i) => 2n ** BigInt(i))
    .flatMap((power) => [power - 1n, power, -power - 1n, -power])
    .filter((value) => BigInt.asIntN(bits, value) === value);

/** Numbers of every length, with mixed bits. */
const prefixesOf = (value, bits) =>
  Array.from({ length: bits }, (_, i) => [value >> BigInt(i), ~value >> BigInt(i)]).flat();

const LENGTHS = [5, 1, 2, 3, 4, 7, 8, 9, 63, 64, 65, 127, 128, 129, 8192, 0];
const counting = (length) => Uint8Array.from({ length }, (_, i) => 251 - i);
const letters = (length) => 'abcdefghijk'.repeat(length).slice(0, length);
const numberedKeys = (length) => Object.fromEntries(Array.from({ length }, (_, i) => [`k${i}`, i]));
const UUID = '01234567-89ab-cdef-fedc-ba9876543210';

/**
 * A definition of every type, with values that no fast path may refuse. The first and the last
 * value of each type leave different bytes in its column. Decimals are given as their bytes.
 */
export const ORDINARY_VALUES = {
  null: ['null', [null, null]],
  boolean: ['boolean', [...'10011101000101110'].map((digit) => digit === '1')],
  int: ['int', [...aroundPowers(32), ...prefixesOf(0x5a3c_96e1n, 31)].map(Number)],
  long: ['long', [...aroundPowers(64), ...prefixesOf(0x5a3c_96e1_d2b4_78f3n, 63)]],
  float: ['float', [Math.fround(0.1), -0, NaN, -Infinity, 2 ** -149]],
  double: ['double', [0.1, -0, NaN, Infinity, Number.MAX_VALUE, Number.MIN_VALUE]],
  string: ['string', ['é', 'aé€😀', '\ufeffa', 'é'.repeat(100), ...LENGTHS.map(letters)]],
  bytes: ['bytes', LENGTHS.map(counting)],
  fixed: [fixed('Fixed', 3), [bytes('fffefd'), bytes('010203')]],
  enum: [enumOf('Enum', Object.keys(numberedKeys(70))), ['k69', 'k64', 'k63', 'k1', 'k0']],
  array: [array('int'), [[1, 2, 3], [], Object.values(numberedKeys(70)), [4]]],
  arrayOfNulls: [array('null'), [[null, null], Array(100).fill(null), []]],
  arrayOfArrays: [array(array('string')), [[['a'], [], ['b', 'c']], [], [['d']]]],
  map: [
    map('int'),
    [{ a: 1, b: 2 }, { ab: 1, ba: 2, '': 3, '\0': 4 }, {}, ...[32, 33, 70, 1].map(numberedKeys)],
  ],
  record: [
    record('Record', { a: 'int', b: ['null', 'string'], c: 'null', d: ['int', 'boolean'] }),
    [
      { a: 1, b: null, c: null, d: { boolean: true } },
      { a: 2, b: { string: 'b' }, c: null, d: { int: 3 } },
    ],
  ],
  emptyRecord: [record('Empty'), [{}, {}]],
  union: [
    ['string', 'null', array('boolean'), 'long'],
    [
      { array: [true, true] },
      null,
      { long: 1n },
      { string: 'a' },
      { array: [false] },
      { string: 'b' },
    ],
  ],
  unionOfTwo: [
    ['int', 'string'],
    [{ string: 'a' }, { int: 1 }],
  ],
  unionOfOne: [['int'], [{ int: 1 }, { int: 2 }]],
  decimal: [
    logical('bytes', 'decimal', { precision: 38 }),
    [
      '80',
      '',
      '7f',
      'ff01',
      '0080',
      `80${'01'.repeat(15)}`,
      `ffff${'80'.repeat(16)}`,
      `0000${'7f'.repeat(16)}`,
      '01',
    ].map(bytes),
  ],
  wideDecimal: [
    fixed('Decimal', 20, { logicalType: 'decimal', precision: 40 }),
    [counting(20), new Uint8Array(20).fill(1)],
  ],
  uuid: [logical('string', 'uuid'), [UUID, '00000000-0000-0000-0000-000000000000']],
  fixedUuid: [fixed('Uuid', 16, { logicalType: 'uuid' }), [counting(16), new Uint8Array(16)]],
  duration: [
    fixed('Duration', 12, { logicalType: 'duration' }),
    ['ffffff7f feffff7f fdffffff', '01020304 05060708 090a0b0c', '00'.repeat(12)].map(bytes),
  ],
  date: [logical('int', 'date'), [-1, 20_000]],
  time: [logical('long', 'time-micros'), [86_399_999_999n, 0n]],
  timestamp: [logical('long', 'timestamp-nanos'), [1_700_000_000_123_456_789n, -1n]],
};
