import { toJsonStandardSchema } from '@avrokit/json-encoding';
import { parseSchema, standardLogicalTypes, toStandardSchema } from '@avrokit/schema';
import { array, compile, logical, map, record, scratchFolder, warningsOf } from '@avrokit/testing';
import { sValidator } from '@hono/standard-validator';
import test from 'ava';
import { Hono } from 'hono';

const definition = record('Order', {
  id: 'long',
  at: ['null', logical('long', 'timestamp-millis')],
  prices: { is: map(logical('bytes', 'decimal', { precision: 30, scale: 2 })), default: {} },
});
const order = parseSchema(definition, { logicalTypes: standardLogicalTypes, long: 'bigint' });

async function post(standard, body) {
  let valid;
  const app = new Hono().post('/', sValidator('json', standard), (context) => {
    valid = context.req.valid('json');
    return context.json({});
  });
  const response = await app.request('/', {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
  });
  return valid ?? (await response.json()).error;
}

test("Hono's validator returns the same values as decoding", async (t) => {
  t.deepEqual(await post(toStandardSchema(order), '{"id":1,"extra":2}'), {
    id: 1n,
    at: null,
    prices: {},
  });
  t.deepEqual(
    await post(
      toJsonStandardSchema(order),
      '{"id":1,"at":"1970-01-01T00:00:01Z","prices":{"tea":1.5}}',
    ),
    { id: 1n, at: new Date(1000), prices: { tea: '1.50' } },
  );
});

test('issues have their paths', async (t) => {
  const issues = await post(toStandardSchema(order), '{"prices":{"a.b":true}}');
  t.deepEqual(
    issues.map(({ path }) => path),
    [['id'], ['prices', 'a.b']],
  );
});

test('a number that JSON.parse may have rounded is rejected', async (t) => {
  for (const body of [
    '{"id":9007199254740993}',
    '{"id":1,"prices":{"tea":12345678901234567.89}}',
  ]) {
    t.regex((await post(toJsonStandardSchema(order), body))[0].message, /may be rounded/);
  }
});

test('the types are assignable to those of the Standard Schema package', (t) => {
  const source = `
    import { toJsonStandardSchema } from '@avrokit/json-encoding';
    import { parseSchema, toStandardSchema } from '@avrokit/schema';
    import type { StandardSchemaV1 } from '@standard-schema/spec';
    const schema = parseSchema('long', { long: 'bigint' });
    export const values: StandardSchemaV1<number | bigint, bigint> = toStandardSchema(schema);
    export const json: StandardSchemaV1<unknown, bigint> = toJsonStandardSchema(schema);`;
  t.deepEqual(
    compile(scratchFolder(t), { 'standard.ts': source }, { lib: ['lib.es2022.d.ts'] }),
    [],
  );
});

function validate(definition, json, options) {
  const schema = parseSchema(definition, { logicalTypes: standardLogicalTypes });
  return toJsonStandardSchema(schema, options)['~standard'].validate(json);
}

test('only a float or a double accepts a number with more than 15 digits', (t) => {
  const price = logical('bytes', 'decimal', { precision: 30, scale: 16 });
  for (const [definition, json, value] of [
    ['long', 2 ** 53 - 1, 2 ** 53 - 1],
    [price, 0.123456789012345, '0.1234567890123450'],
    [array('double'), [0.1 + 0.2, 2 ** 53, NaN, Infinity], [0.1 + 0.2, 2 ** 53, NaN, Infinity]],
    [['long', 'double'], 2 ** 53, { double: 2 ** 53 }],
  ]) {
    t.deepEqual(validate(definition, json), { value });
  }
  t.deepEqual(validate(array('long'), [1, 2 ** 53]).issues, [
    { message: 'expected long, got number 9007199254740992, which may be rounded', path: [1] },
  ]);
  t.regex(validate(price, 0.1234567890123456).issues[0].message, /may be rounded/);
});

test('undefined counts as absent, and the input is not changed', (t) => {
  const json = { a: undefined, b: ['a'], extra: undefined };
  t.deepEqual(validate(record('R', { a: ['null', 'int'], b: array('bytes') }), json), {
    value: { a: null, b: [Uint8Array.of(97)] },
  });
  t.deepEqual(json, { a: undefined, b: ['a'], extra: undefined });
  t.deepEqual(validate(['null', 'int'], undefined), { value: null });
  t.deepEqual(validate(['null', 'int'], 0), { value: 0 });
});

test.serial('follows and checks its options', async (t) => {
  t.deepEqual(validate(record('R'), { a: 1 }, { unknownFields: 'ignore' }), { value: {} });
  for (const options of [undefined, { unknownFields: 'error' }])
    t.like(validate(record('R'), { a: 1 }, options).issues, [{ path: ['a'] }]);
  const { issues } = validate(array(array('int')), [[]], { limits: { maxDepth: 1 } });
  t.regex(issues[0].message, /exceeds the limit of 1/);
  t.throws(() => validate('int', 1, { unknownFields: 'drop' }), {
    message: 'unknownFields must be one of error, ignore',
  });
  t.deepEqual(await warningsOf(() => validate('int', 1, { colour: 1 })), [
    'toJsonStandardSchema ignores the unknown option "colour". It takes unknownFields, limits.',
  ]);
});
