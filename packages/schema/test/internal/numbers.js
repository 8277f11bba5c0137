/** The ranges of the number types, and the checks for loss when a value moves between them. */
import { inspect } from 'node:util';
import { parseSchema, validate } from '@avrokit/schema';
import { isFloat, isInt, isLong, roundToFloat, toLongMode } from '@avrokit/schema/internal/numbers';
import { createBranchSelector } from '@avrokit/schema/internal/values';
import test from 'ava';

const MAX_FLOAT = 3.4028234663852886e38;
/** Halfway between the largest float and 2^128. From here on, a double rounds to infinity. */
const FLOAT_OVERFLOW = 2 ** 128 - 2 ** 103;
const BELOW_FLOAT_OVERFLOW = FLOAT_OVERFLOW - 2 ** 75;
const NOT_NUMBERS = ['1', true, null, undefined, [1]];

for (const [type, fits, accepted, rejected] of [
  [
    'int',
    isInt,
    [0, -0, 2_147_483_647, -2_147_483_648],
    [2_147_483_648, -2_147_483_649, 2 ** 32, 0.5, NaN, Infinity, 1n],
  ],
  [
    'long',
    isLong,
    [0, 2 ** 53 - 1, 1 - 2 ** 53, 0n, 2n ** 53n, 2n ** 63n - 1n, -(2n ** 63n)],
    [2 ** 53, -(2 ** 53), 0.5, NaN, Infinity, 2n ** 63n, -(2n ** 63n) - 1n, 2n ** 64n],
  ],
  [
    'float',
    isFloat,
    [0.1, 5e-324, BELOW_FLOAT_OVERFLOW, -BELOW_FLOAT_OVERFLOW, NaN, Infinity, -Infinity],
    [FLOAT_OVERFLOW, -FLOAT_OVERFLOW, Number.MAX_VALUE, 1n],
  ],
]) {
  test(`${type} accepts the values in its range, and no others`, (t) => {
    const schema = parseSchema(type);
    const outcomeOf = (value) => [fits(value), validate(schema, value).length];
    for (const value of accepted) t.deepEqual(outcomeOf(value), [true, 0], inspect(value));
    for (const value of [...rejected, ...NOT_NUMBERS])
      t.deepEqual(outcomeOf(value), [false, 1], inspect(value));
  });
}

test('a long becomes a number only below 2^53, and always a bigint in bigint mode', (t) => {
  for (const [value, number, bigint] of [
    [-0, 0, 0n],
    [7, 7, 7n],
    [9_007_199_254_740_991n, 9_007_199_254_740_991, 9_007_199_254_740_991n],
    [-9_007_199_254_740_991n, -9_007_199_254_740_991, -9_007_199_254_740_991n],
  ]) {
    t.is(toLongMode(value, 'auto'), number);
    t.is(toLongMode(value, 'number'), number);
    t.is(toLongMode(value, 'bigint'), bigint);
  }
  for (const value of [2n ** 53n, -(2n ** 53n), 2n ** 53n + 1n, 2n ** 63n - 1n]) {
    t.is(toLongMode(value, 'auto'), value);
    t.is(toLongMode(value, 'bigint'), value);
    t.throws(() => toLongMode(value, 'number'), {
      code: 'INVALID_DATA',
      message: `the long ${value} is past 2^53; parse the schema with long: 'auto' or 'bigint'`,
    });
  }
});

test('a number or a small bigint is rounded to the nearest float', (t) => {
  for (const [value, float] of [
    [0.1, 0.10000000149011612],
    [16_777_217, 16_777_216],
    [0n, 0],
    [1n, 1],
    [-4095n, -4095],
    [16_777_217n, 16_777_216],
    [16_777_219n, 16_777_220],
    [2n ** 63n - 1n, 2 ** 63],
    [-(2n ** 63n), -(2 ** 63)],
  ]) {
    t.is(roundToFloat(value), float);
  }
});

test('a large long is rounded to a float once, and not first to a double', (t) => {
  for (let exponent = 52n; exponent < 63n; exponent++) {
    const even = 2n ** exponent;
    const half = 2n ** (exponent - 24n);
    const odd = even + 2n * half;
    // A value exactly between two floats rounds to the float whose last bit is even.
    for (const [value, float] of [
      [even + half - 1n, even],
      [even + half, even],
      [even + half + 1n, odd],
      [even + half + 0x800n, odd],
      [odd + half - 1n, odd],
      [odd + half, odd + 2n * half],
    ]) {
      t.is(roundToFloat(value), Number(float), `${value}`);
      t.is(roundToFloat(-value), Number(-float), `${-value}`);
    }
  }
});

for (const [branches, choices] of [
  [
    ['int', 'long'],
    {
      int: [2_147_483_647, -2_147_483_648],
      long: [2_147_483_648, -2_147_483_649, 2 ** 53 - 1, 1n, 2n ** 63n - 1n],
      none: [2 ** 53, 2n ** 63n, 0.5],
    },
  ],
  [
    ['long', 'double'],
    {
      long: [2 ** 53 - 1, 1 - 2 ** 53, 2n ** 53n + 1n, -(2n ** 63n)],
      double: [2 ** 53, -(2 ** 53), 0.5, NaN],
      none: [2n ** 63n],
    },
  ],
  [['double', 'long'], { double: [1, 2 ** 53 - 1, 2 ** 53], long: [1n, 2n ** 53n + 1n] }],
  [
    ['float', 'long'],
    {
      float: [16_777_216, 16_777_218, -16_777_216, 2 ** 53],
      long: [16_777_217, -16_777_217, 2 ** 53 - 1, 1n],
      none: [2 ** 53 + 2, 0.1],
    },
  ],
  [
    ['float', 'double'],
    {
      float: [0.5, -0, 1 + 2 ** -23, 2 ** -149, MAX_FLOAT, NaN, Infinity, -Infinity],
      double: [0.1, 1 + 2 ** -24, 2 ** -150, BELOW_FLOAT_OVERFLOW, FLOAT_OVERFLOW],
      none: [1n],
    },
  ],
]) {
  test(`a bare union of ${branches.join(' and ')} chooses the first branch without loss`, (t) => {
    const union = parseSchema(branches, { unions: 'bare' });
    const select = createBranchSelector(union);
    for (const [branch, values] of Object.entries(choices)) {
      for (const value of values) {
        t.is(branches[select(value, 10)] ?? 'none', branch, inspect(value));
        t.is(validate(union, value).length, branch === 'none' ? 1 : 0, inspect(value));
      }
    }
  });
}

test('a float inside a record or an array counts when a branch is chosen', (t) => {
  const withItems = (name, items) => ({
    type: 'record',
    name,
    fields: [{ name: 'a', type: { type: 'array', items } }],
  });
  const branches = [withItems('Narrow', 'float'), withItems('Wide', 'double')];
  const select = createBranchSelector(parseSchema(branches, { unions: 'bare' }));
  t.is(select({ a: [0.5, 16_777_216] }, 10), 0);
  t.is(select({ a: [0.5, 16_777_217] }, 10), 1);
});

test('a float that is the only number branch accepts a value that it has to round', (t) => {
  t.is(createBranchSelector(parseSchema(['string', 'float']))(0.1, 10), 1);
});
