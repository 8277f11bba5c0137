import { memoryStore, RegistryError } from '@avrokit/registry';
import { logical, record, warningsOf } from '@avrokit/testing';
import test from 'ava';
import { GUID, invalidArgument, stored } from './helpers.js';

test('an error says what was not found', async (t) => {
  const store = memoryStore();
  await store.register('s', stored('int'));
  for (const [call, what, errorCode] of [
    [() => store.getById(0), 'the schema 0', 40403],
    [() => store.getById(2), 'the schema 2', 40403],
    [() => store.getById(1, { subject: ':.a:s' }), 'the schema 1', 40403],
    [() => store.getByGuid(GUID), `the schema ${GUID}`, 40403],
    [() => store.getVersion('s', 0), 'version 0 of "s"', 40402],
    [() => store.getVersion('s', 2), 'version 2 of "s"', 40402],
    [() => store.getVersion('t', 1), 'the subject "t"', 40401],
    [() => store.listVersions('t'), 'the subject "t"', 40401],
    [() => store.lookUp('t', stored('int')), 'the subject "t"', 40401],
    [() => store.lookUp('s', stored('long')), 'the schema, in "s",', 40403],
  ]) {
    t.like(await t.throwsAsync(call, { instanceOf: RegistryError }), {
      code: 'UNKNOWN_SCHEMA',
      message: `${what} was not found`,
      status: 404,
      errorCode,
    });
  }
});

test('subjects are sorted, and version -1 is the latest', async (t) => {
  const store = memoryStore();
  for (const type of ['int', 'long']) await store.register('b', stored(type));
  await store.register('a', stored('int'));
  t.deepEqual(await store.listSubjects(), ['a', 'b']);
  t.like(await store.getVersion('b', -1), { version: 2 });
  t.like(await store.getVersion('b', 1), { version: 1 });
});

test('references are copied, and are a part of what identifies a schema', async (t) => {
  const store = memoryStore();
  await store.register('a', stored('int'));
  const references = [{ name: 'A', subject: 'a', version: 1 }];
  t.is(await store.register('b', { ...stored('int'), references }), 2);
  references[0].version = 7;
  t.deepEqual((await store.getById(2)).references, [{ name: 'A', subject: 'a', version: 1 }]);
});

test('each compatibility level is enforced', async (t) => {
  const first = record('R', { a: 'int' });
  const second = record('R');
  const candidates = [
    record('R', { b: 'int' }),
    record('R', { a: { is: 'string', default: '' } }),
    record('R', { a: { is: 'long', default: 0 } }),
  ];
  for (const [compatibility, expected] of [
    ['none', [true, true, true]],
    ['backward', [false, true, true]],
    ['backward-transitive', [false, false, true]],
    ['forward', [true, true, true]],
    ['forward-transitive', [false, false, false]],
    ['full', [false, true, true]],
    ['full-transitive', [false, false, false]],
  ]) {
    const store = memoryStore({ compatibility });
    await store.setCompatibility('none', 's');
    for (const version of [first, second]) await store.register('s', stored(version));
    await store.setCompatibility(await store.getCompatibility(), 's');
    const verdicts = await Promise.all(
      candidates.map((candidate) => store.testCompatibility('s', stored(candidate))),
    );
    t.deepEqual(
      verdicts.map(({ isCompatible }) => isCompatible),
      expected,
      compatibility,
    );
  }
});

test('an incompatible version is explained, and is not added', async (t) => {
  const mismatch = 'the writer has string and the reader int; give the reader a union of both';
  for (const [before, after, reason] of [
    ['string', 'int', mismatch],
    [record('R', { a: 'string' }), record('R', { a: 'int' }), `a: ${mismatch}`],
  ]) {
    const store = memoryStore();
    await store.register('s', stored(before));
    const message = `the schema is not backward compatible in "s": ${reason}`;
    t.deepEqual(await store.testCompatibility('s', stored(after)), {
      isCompatible: false,
      messages: [message],
    });
    await t.throwsAsync(store.register('s', stored(after)), { message });
    t.deepEqual(await store.listVersions('s'), [1]);
  }
});

test("logical types do not affect compatibility, as in Confluent's registry", async (t) => {
  const store = memoryStore();
  await store.register('s', stored(logical('bytes', 'decimal', { precision: 4, scale: 2 })));
  t.is(await store.register('s', stored(logical('bytes', 'decimal', { precision: 4 }))), 2);
});

test.serial('validates its options', async (t) => {
  t.throws(
    () => memoryStore({ compatibility: 'NONE' }),
    invalidArgument(/^compatibility must be one of none, backward, /),
  );
  t.deepEqual(await warningsOf(() => memoryStore({ compatibility: 'none', extra: 1 })), [
    'memoryStore ignores the unknown option "extra". It takes compatibility.',
  ]);
});
