import assert from 'node:assert/strict';
import {
  ByteReader,
  ByteWriter,
  createDecoder,
  createEncoder,
  createValueReader,
  createValueSkipper,
  createValueWriter,
  decode,
  decodeSingleObject,
  encode,
  encodeSingleObject,
} from '@avrokit/binary';
import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { createBinaryComparator, createComparator, createSortKey } from '@avrokit/ordering';
import {
  AvroError,
  checkCompatibility,
  checkVersions,
  type Infer,
  type InferInput,
  type LogicalType,
  parseSchema,
  standardLogicalTypes,
  stringifySchema,
  validate,
} from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';

const url = {
  name: 'url',
  baseTypes: ['string'],
  kind: 'object',
  bind: () => ({ fromBase: (text: string) => new URL(text), toBase: (value: URL) => value.href }),
} as const satisfies LogicalType<URL>;

const user = parseSchema(
  {
    type: 'record',
    name: 'shop.User',
    fields: [
      { name: 'id', type: 'long' },
      { name: 'born', type: ['null', { type: 'int', logicalType: 'date' }] },
      { name: 'page', type: { type: 'string', logicalType: 'url' }, default: 'a:b' },
      { name: 'score', type: ['int', 'double'], default: 0 },
    ],
  },
  { long: 'bigint', logicalTypes: [url, ...standardLogicalTypes] },
);
const input: InferInput<typeof user> = { id: 1, born: '1970-01-02' };
const bytes: Uint8Array<ArrayBuffer> = encode(user, input);
assert.deepEqual([...bytes], [2, 2, 2, 6, 97, 58, 98, 0, 0]);

const value: Infer<typeof user> = createDecoder(user)(bytes);
const id: bigint = value.id;
const score: { int: number } | { double: number } = value.score;
assert.deepEqual([id, value.page.protocol, score], [1n, 'a:', { int: 0 }]);

const toBuffer = createEncoder(user, {
  prefix: Uint8Array.of(9),
  view: (buffer, offset, length) => Buffer.from(buffer, offset, length),
});
assert.equal(toBuffer(input).toString('hex'), '0902020206613a620000');

const older = parseSchema({
  type: 'record',
  name: 'User',
  fields: [{ name: 'id', type: 'double' }],
});
assert.deepEqual(decode(older, bytes, { writerSchema: user }), { id: 1 });
assert.deepEqual(
  decodeSingleObject(older, encodeSingleObject(user, input), { writerSchemas: [user] }),
  { id: 1 },
);
assert.deepEqual(checkVersions([user, older], 'backward'), []);
assert.equal(checkCompatibility({ reader: user, writer: older })[0]?.kind, 'type-mismatch');

const text = '{"id":1,"born":"1970-01-02","page":"a:b","score":0}';
assert.equal(encodeJson(user, input, { plain: true }), text);
assert.equal(decodeJson(user, text, { plain: true }).born, '1970-01-02');

const writer = new ByteWriter();
for (const each of [1, 2]) createValueWriter(older)(writer, { id: each });
const reader = new ByteReader(writer.take());
createValueSkipper(older)(reader);
assert.deepEqual(createValueReader(older)(reader), { id: 2 });

const int = parseSchema('int');
assert.equal(createComparator(int)(1, 2), -1);
assert.equal(createBinaryComparator(int)(encode(int, 2), encode(int, 1)), 1);
assert.deepEqual([...createSortKey(int)(1)], [128, 0, 0, 1]);
assert.deepEqual(validate(older, createRandomValues(older, { seed: 1 })()), []);
assert.equal(stringifySchema(int), '"int"');
assert.throws(
  () => encode(user, { id: 1.5 }),
  (error) => error instanceof AvroError && error.code === 'INVALID_VALUE' && error.path === 'id',
);
