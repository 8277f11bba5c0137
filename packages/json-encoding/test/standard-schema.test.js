import { toJsonStandardSchema } from '@avrokit/json-encoding';
import { parseSchema, standardLogicalTypes, toStandardSchema } from '@avrokit/schema';
import { compile, logical, map, record, scratchFolder } from '@avrokit/testing';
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

test("Hono's validator gives values as decoding would", async (t) => {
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

test('a number that JSON.parse may have rounded is refused', async (t) => {
  for (const body of [
    '{"id":9007199254740993}',
    '{"id":1,"prices":{"tea":12345678901234567.89}}',
  ]) {
    t.regex((await post(toJsonStandardSchema(order), body))[0].message, /may be rounded/);
  }
});

test("the types fit the standard's own", (t) => {
  const source = `
    import { toJsonStandardSchema } from '@avrokit/json-encoding';
    import { parseSchema, toStandardSchema } from '@avrokit/schema';
    import type { StandardSchemaV1 } from '@standard-schema/spec';
    const schema = parseSchema('long', { long: 'bigint' });
    export const values: StandardSchemaV1<number | bigint, bigint> = toStandardSchema(schema);
    export const json: StandardSchemaV1<unknown, bigint> = toJsonStandardSchema(schema);`;
  t.deepEqual(compile(scratchFolder(t), { 'standard.ts': source }), []);
});
