import { checkCompatibility, checkVersions, parseSchema } from '@avrokit/schema';
import { array, enumOf, fixed, record } from '@avrokit/testing';
import test from 'ava';

const check = (writer, reader) =>
  checkCompatibility({ writer: parseSchema(writer), reader: parseSchema(reader) });
const decimal = (precision) => ({ type: 'bytes', logicalType: 'decimal', precision });

test('lists every incompatibility, with its path, kind and advice', (t) => {
  const found = check(
    record('R', {
      a: array(record('I', { n: 'long' })),
      b: record('X'),
      c: fixed('F', 1),
      d: decimal(4),
      e: enumOf('E', ['A', 'B', 'C']),
      u: ['null', 'string'],
    }),
    record('R', {
      a: array(record('I', { n: 'int' })),
      b: record('Y'),
      c: fixed('F', 2),
      d: decimal(5),
      e: enumOf('E', ['A']),
      u: ['null', 'int'],
      z: 'int',
    }),
  );
  t.deepEqual(
    found.map(({ path, kind }) => `${path} ${kind}`),
    [
      'a[].n type-mismatch',
      'b name-mismatch',
      'c size-mismatch',
      'd decimal-mismatch',
      'e missing-symbol',
      'e missing-symbol',
      'u missing-branch',
      'z missing-default',
    ],
  );
  t.is(
    found[1].message,
    `the writer has record X and the reader record Y; add "X" to the reader's aliases`,
  );
});

test('compares recursive types', (t) => {
  const list = (type) => record('L', { next: ['null', 'L'], value: type });
  t.deepEqual(check(list('int'), list('long')), []);
  t.is(check(list('long'), list('int')).length, 1);
});

test('each compatibility mode checks the same pairs of versions as a registry', (t) => {
  const versions = [
    record('R'),
    record('R', { a: { is: 'int', default: 0 } }),
    record('R', { a: 'long' }),
  ].map((definition) => parseSchema(definition));
  const pairs = (mode) =>
    checkVersions(versions, mode).map(({ reader, writer }) => `${reader}<${writer}`);
  t.deepEqual(pairs('backward'), []);
  t.deepEqual(pairs('backward-transitive'), ['2<0']);
  t.deepEqual(pairs('forward'), ['1<2']);
  t.deepEqual(pairs('forward-transitive'), ['1<2']);
  t.deepEqual(pairs('full'), ['1<2']);
  t.deepEqual(pairs('full-transitive'), ['2<0', '1<2']);
  t.deepEqual(checkVersions(versions.slice(0, 1), 'full'), []);
  t.throws(() => checkVersions(versions), { code: 'INVALID_ARGUMENT' });
});

test('a decimal with a different precision is not promoted to a string', (t) => {
  t.is(check(decimal(4), [decimal(9), 'string'])[0].kind, 'decimal-mismatch');
});
