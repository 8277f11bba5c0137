import assert from 'node:assert/strict';
import { ByteWriter, createEncoder, decode, encode, encodeSingleObject } from '@avrokit/binary';
import { encodeContainer, readBlocks } from '@avrokit/container';
import { decodeJson, inferSchema, toJsonStandardSchema } from '@avrokit/json-encoding';
import {
  AvroError,
  canonicalForm,
  checkCompatibility,
  checkVersions,
  type ErrorCode,
  type Infer,
  parseSchema,
  standardLogicalTypes,
  type StandardSchema,
  timestampMillisAsText,
  toStandardSchema,
} from '@avrokit/schema';

const tagged = parseSchema(['null', 'int', 'double'], { unions: 'tagged' });
const branch: Infer<typeof tagged> = decode(tagged, encode(tagged, { type: 'double', value: 1 }));
assert.equal(branch?.type === 'double' && branch.value.toFixed(1), '1.0');
assert.deepEqual([...encode(tagged, { type: 'int', value: 1 })], [2, 2]);

const point = parseSchema(
  { type: 'record', name: 'Point', fields: [{ name: 'x', type: 'int' }] },
  { unknownFields: 'error' },
);
const withExtra = { x: 1, y: 2 };
assert.throws(() => encode(point, withExtra), { code: 'INVALID_VALUE' });
assert.deepEqual(decodeJson(point, '{"x":1,"y":2}', { unknownFields: 'ignore' }), { x: 1 });

const buffer: Buffer = decode(parseSchema('bytes', { bytes: 'buffer' }), Uint8Array.of(2, 0xab));
assert.equal(buffer.toString('hex'), 'ab');
const input = Uint8Array.of(2, 7);
const view = decode(parseSchema('bytes'), input, { copyBytes: false });
assert.equal(view.buffer, input.buffer);

assert.equal(encode(point, { x: 1 }, { ownBuffer: true }).buffer.byteLength, 1);
assert.equal(createEncoder(point, { ownBuffer: true })({ x: 1 }).buffer.byteLength, 1);
assert.equal(encodeSingleObject(point, { x: 1 }, { ownBuffer: true }).buffer.byteLength, 11);
const writer = new ByteWriter({ ownBuffer: true });
writer.writeInt(64);
assert.equal(writer.take().buffer.byteLength, 2);

const millis = { type: 'long', logicalType: 'timestamp-millis' } as const;
const asText = parseSchema(millis, { logicalTypes: [timestampMillisAsText] });
const instant: string = decode(asText, encode(asText, new Date(5)));
assert.equal(instant, '1970-01-01T00:00:00.005Z');

const decimalOf = (scale: number) =>
  parseSchema(
    { type: 'bytes', logicalType: 'decimal', precision: 9, scale },
    { logicalTypes: standardLogicalTypes },
  );
const pair = { reader: decimalOf(2), writer: decimalOf(3) };
assert.deepEqual(
  checkCompatibility(pair).map(({ kind }) => kind),
  ['decimal-mismatch'],
);
assert.deepEqual(checkCompatibility(pair, { ignoreLogicalTypes: true }), []);
assert.deepEqual(
  checkVersions([pair.writer, pair.reader], 'full', { ignoreLogicalTypes: true }),
  [],
);

const standard: StandardSchema<{ x: number }> = toStandardSchema(point);
assert.deepEqual(standard['~standard'].validate({ x: 1 }), { value: { x: 1 } });
assert.deepEqual(
  standard['~standard'].validate({ x: 'a' }).issues?.map(({ path }) => path),
  [['x']],
);
assert.deepEqual(
  toJsonStandardSchema(point, { unknownFields: 'ignore' })['~standard'].validate(withExtra),
  { value: { x: 1 } },
);

assert.equal(
  canonicalForm(inferSchema([{ a: 1.5, b: 'x' }, { a: 2 }], { name: 'Guess' })),
  '{"name":"Guess","type":"record","fields":[{"name":"a","type":"double"},{"name":"b","type":["null","string"]}]}',
);

const code: ErrorCode = 'TRUNCATED';
assert.throws(() => decode(point, Uint8Array.of(0x80)), { code });
const error = new AvroError('TRANSPORT_FAILED', 'refused', { status: 503, didNotRun: true });
assert.deepEqual([error.status, error.didNotRun], [503, true]);

for await (const block of await readBlocks(await encodeContainer(point, [{ x: 1 }])))
  assert.equal(canonicalForm(block.schema!), canonicalForm(point));
