import { inspect } from 'node:util';
import { AvroError, parseSchema } from '@avrokit/schema';
import {
  copyError,
  errorWithin,
  hintsOf,
  hintsOfWarning,
  warnWithHints,
  withHints,
} from '@avrokit/schema/internal/errors';
import { withLenientAdvice } from '@avrokit/schema/internal/parse';
import { explainValue } from '@avrokit/schema/internal/values';
import { array, logical, record, warningsOf } from '@avrokit/testing';
import test from 'ava';

const hintedError = (details) =>
  withHints(new AvroError('INVALID_DATA', 'bad text', details), { invalidUtf8: 'text' });

for (const [what, definition, options, message, hints] of [
  [
    'an exceeded depth',
    array(array('int')),
    { limits: { maxDepth: 1 } },
    'the nesting of the schema exceeds the limit of 1; raise limits.maxDepth to allow it',
    { raiseLimit: 'raise limits.maxDepth', limit: 'maxDepth' },
  ],
  [
    'an exceeded size',
    '"int"',
    { limits: { maxSchemaBytes: 4 } },
    'the size of the text exceeds the limit of 4; raise limits.maxSchemaBytes to allow it',
    { raiseLimit: 'raise limits.maxSchemaBytes', limit: 'maxSchemaBytes' },
  ],
  [
    'a syntax error',
    '[\n  ?]',
    {},
    'invalid JSON at line 2, column 3: expected a value, got "?]"',
    { position: ' at line 2, column 3' },
  ],
  [
    'an unknown type',
    'Nowhere',
    {},
    'unknown type "Nowhere": define a type before its first use, or pass its schema in references',
    { references: 'pass its schema in references' },
  ],
  [
    'a complex type that is given by name',
    'array',
    {},
    'unknown type "array": write "type": { "type": "array", … }',
    {},
  ],
  [
    'an invalid order',
    record('R', { a: { is: 'int', order: 1 } }),
    {},
    'fields[0].order: expected ascending, descending or ignore, got number 1; lenient: true would accept it',
    { lenient: 'lenient: true' },
  ],
  [
    'a comment',
    '/**/"int"',
    {},
    'invalid JSON at line 1, column 1: expected a value, got "/**/\\"int\\""; lenient: true would accept it',
    { position: ' at line 1, column 1', lenient: 'lenient: true' },
  ],
  ['an error that no option avoids', ['int', 'int'], {}, '[1]: the union has "int" twice', {}],
]) {
  test(`the hints for ${what} are words of the message`, (t) => {
    const error = t.throws(() => parseSchema(definition, options), { message });
    t.deepEqual(hintsOf(error), hints);
    for (const words of Object.values(hintsOf(error))) t.true(error.reason.includes(words), words);
  });
}

test('other errors and other thrown values have no hints', (t) => {
  const wrapper = new AvroError('IO_FAILED', 'failed', { cause: hintedError() });
  for (const error of [wrapper, new Error('x'), 'text', null, undefined])
    t.deepEqual(hintsOf(error), {});
});

test('withHints returns the same error, and merges new hints over old hints', (t) => {
  const error = hintedError();
  t.is(withHints(error, { position: 'first' }), error);
  withHints(error, { position: 'second' });
  t.deepEqual(hintsOf(error), { invalidUtf8: 'text', position: 'second' });
});

test('hints are not visible as members of an error', (t) => {
  const error = new AvroError('INVALID_DATA', 'bad text');
  const describe = () => [Reflect.ownKeys(error), inspect(error, { showHidden: true })];
  const before = describe();
  withHints(error, { invalidUtf8: 'text' });
  t.deepEqual(describe(), before);
  t.deepEqual({ ...error }, { name: 'AvroError', code: 'INVALID_DATA', reason: 'bad text' });
});

test('copyError keeps the hints and every member that it does not change', (t) => {
  const cause = new Error('cause');
  const details = { path: 'a', offset: 0, status: 503, didNotRun: true };
  const original = hintedError({ ...details, cause });
  const copy = copyError(original, { reason: 'worse text' });
  t.deepEqual(
    { ...copy },
    { name: 'AvroError', code: 'INVALID_DATA', reason: 'worse text', ...details },
  );
  t.is(copy.message, 'a: worse text');
  t.is(copy.cause, cause);
  t.deepEqual(hintsOf(copy), { invalidUtf8: 'text' });
  t.like(copyError(original, { offset: 7, cause: 'other' }), { offset: 7, cause: 'other' });
  t.false('cause' in copyError(hintedError(), {}));
});

test('changes to a restated error leave the original as it was', (t) => {
  const original = hintedError();
  withHints(copyError(original, { path: 'a' }), { position: 'here' });
  t.is(original.message, 'bad text');
  t.deepEqual(hintsOf(original), { invalidUtf8: 'text' });
});

test('errorWithin extends the path and keeps the hints', (t) => {
  const error = ['name', 2, { key: 'a b' }, 'tags'].reduce(errorWithin, hintedError({ offset: 3 }));
  t.like(error, { code: 'INVALID_DATA', message: 'tags["a b"][2].name: bad text', offset: 3 });
  t.deepEqual(hintsOf(error), { invalidUtf8: 'text' });
});

test('explainValue keeps the hints of an exceeded limit', (t) => {
  const error = explainValue(parseSchema(array(array('int'))), [[1]], 1, new Error('failed'));
  t.like(error, { code: 'LIMIT_EXCEEDED', path: '[0]' });
  t.deepEqual(hintsOf(error), { raiseLimit: 'raise limits.maxDepth', limit: 'maxDepth' });
});

test("explainValue keeps the hints of a logical type's error", (t) => {
  const fail = () => {
    throw hintedError();
  };
  const failing = {
    name: 'failing',
    baseTypes: ['int'],
    kind: 'string',
    bind: () => ({ toBase: fail, fromBase: fail }),
  };
  const definition = record('R', { a: logical('int', 'failing') });
  const schema = parseSchema(definition, { logicalTypes: [failing] });
  const error = explainValue(schema, { a: 'x' }, 10, new Error('failed'));
  t.is(error.message, 'a: bad text');
  t.deepEqual(hintsOf(error), { invalidUtf8: 'text' });
});

test("explainValue returns the encoder's error if the value is valid", (t) => {
  const failure = hintedError();
  t.is(explainValue(parseSchema('int'), 1, 10, failure), failure);
});

test('the advice to parse leniently appears once, even in nested calls', (t) => {
  const parse = (options) => parseSchema(record('R', { a: { is: 'int', order: 1 } }), options);
  const error = t.throws(() => withLenientAdvice({}, (outer) => withLenientAdvice(outer, parse)));
  t.is(
    error.reason,
    'expected ascending, descending or ignore, got number 1; lenient: true would accept it',
  );
  t.deepEqual(hintsOf(error), { lenient: 'lenient: true' });
});

test('a parse is repeated leniently only if that could help', (t) => {
  for (const [options, code, expected] of [
    [{ long: 'bigint' }, 'INVALID_SCHEMA', [{ long: 'bigint' }, { long: 'bigint', lenient: true }]],
    [{ lenient: true }, 'INVALID_SCHEMA', [{ lenient: true }]],
    [{}, 'LIMIT_EXCEEDED', [{}]],
  ]) {
    const calls = [];
    const parse = (given) => {
      throw new AvroError(code, `attempt ${calls.push(given)}`);
    };
    t.throws(() => withLenientAdvice(options, parse), { code, message: 'attempt 1' });
    t.deepEqual(calls, expected);
  }
});

test.serial(
  'a warning is given once for each key, and its hints are found by its text',
  async (t) => {
    const warnings = await warningsOf(() => {
      warnWithHints('one', () => 'first', { taggedUnions: 'fir' });
      warnWithHints('one', () => 'repeated', { taggedUnions: 'rep' });
      warnWithHints('two', () => 'second', { decimalAsText: 'sec' });
    });
    t.deepEqual(warnings, ['first', 'second']);
    t.deepEqual(['first', 'second', 'repeated', 'one'].map(hintsOfWarning), [
      { taggedUnions: 'fir' },
      { decimalAsText: 'sec' },
      {},
      {},
    ]);
  },
);
