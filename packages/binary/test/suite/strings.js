import { decode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { array, hex, map, seeded, varint } from '@avrokit/testing';
import test from 'ava';
import { read, write } from './macros.js';

// These lengths are on both sides of each point where the code path, or the size of the length
// prefix, changes.
const LENGTHS = [
  ...Array(70).keys(),
  127,
  128,
  129,
  511,
  512,
  513,
  159,
  160,
  32_765,
  32_767,
  32_768,
  32_769,
  8191,
  8192,
  16_383,
  16_384,
  70_000,
];
const withLength = (data) => varint(data.length) + hex(data);

test('strings are written and read correctly at every length', (t) => {
  for (const length of LENGTHS) {
    const padding = 'abcdefghijklmnopq'.repeat(length / 17 + 1).slice(0, length);
    for (const special of [
      '',
      '\0',
      'é',
      '\u07ff\u0800',
      '\ufeff',
      '\ufffd',
      '😀',
      '\u{10ffff}',
      '\ud800',
      '\udc00\ud800',
    ]) {
      for (const text of [special + padding, padding + special, special.repeat(length)]) {
        const utf8 = Buffer.from(text);
        t.true(write('string', text) === withLength(utf8));
        t.true(read('string', withLength(utf8)) === text.toWellFormed());
      }
    }
  }
});

test('invalid UTF-8 is rejected, or replaced, at every length', (t) => {
  const schema = parseSchema('string');
  const keyed = parseSchema(map('null'));
  for (const length of LENGTHS) {
    for (const bad of [
      '80',
      'c0af',
      'c3',
      'e080af',
      'e282',
      'eda080',
      'f08080af',
      'f4908080',
      'f09f98',
      'ff',
    ]) {
      const data = Buffer.from('61'.repeat(length) + bad, 'hex');
      const message = Buffer.from(withLength(data), 'hex');
      t.throws(() => decode(schema, message), { code: 'INVALID_DATA', message: /invalidUtf8/ });
      t.throws(() => decode(keyed, Buffer.from(`02${withLength(data)}00`, 'hex')), {
        code: 'INVALID_DATA',
      });
      t.true(decode(schema, message, { invalidUtf8: 'replace' }) === data.toString());
    }
  }
});

test('many strings and keys in one value do not disturb each other', (t) => {
  const { below, pick } = seeded(1);
  const texts = Array.from({ length: 5000 }, () =>
    Array.from({ length: below(pick([5, 40, 700])) }, () =>
      below(200) ? pick(['a', 'b']) : 'é',
    ).join(''),
  );
  const parts = texts.map((text) => withLength(Buffer.from(text)));
  t.deepEqual(read(array('string'), `${varint(texts.length)}${parts.join('')}00`), texts);
  const maps = read(
    array(map('null')),
    `${varint(texts.length)}${parts.map((part) => `02${part}00`).join('')}00`,
  );
  t.deepEqual(maps.flatMap(Object.keys), texts);
});
