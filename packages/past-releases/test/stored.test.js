// The second promise: stored data stays readable. Commit b85ef10 wrote the files in stored/1, which
// are version 1 of each format.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode, decodeSingleObject } from '@avrokit/binary';
import { bzip2 } from '@avrokit/codec-bzip2';
import { snappy } from '@avrokit/codec-snappy';
import { xz } from '@avrokit/codec-xz';
import { zstandard } from '@avrokit/codec-zstandard';
import { readContainer } from '@avrokit/container';
import { decodeJson } from '@avrokit/json-encoding';
import { createSortKey } from '@avrokit/ordering';
import { createRegistry } from '@avrokit/registry';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { bytes, hex } from '@avrokit/testing';
import test from 'ava';
import { VALUES } from '../stored/1/values.js';

const stored = (name) => readFileSync(join(import.meta.dirname, '../stored/1', name));
const options = { logicalTypes: standardLogicalTypes };
const schema = parseSchema(stored('row.avsc').toString(), options);
const messages = JSON.parse(stored('messages.json'));

for (const codec of ['null', 'deflate', 'snappy', 'zstandard', 'xz']) {
  test(`a file with the codec ${codec} is read as the stored values`, async (t) => {
    const codecs = [snappy(), zstandard(), xz(), bzip2()];
    const reader = await readContainer(stored(`${codec}.avro`), { ...options, codecs });
    t.deepEqual([reader.codec, hex(reader.metadata.note)], [codec, hex('kept')]);
    t.deepEqual(await reader.toArray(), VALUES);
  });
}

test('bare, single-object, Kafka and JSON messages are read as the stored values', async (t) => {
  const registry = createRegistry(options);
  await registry.register('rows-value', schema);
  const { deserialize } = registry.createDeserializer();
  for (const [index, message] of messages.entries()) {
    t.deepEqual(decode(schema, bytes(message.bare)), VALUES[index]);
    t.deepEqual(decodeSingleObject(schema, bytes(message.singleObject)), VALUES[index]);
    t.deepEqual(await deserialize(bytes(message.kafka)), VALUES[index]);
    t.deepEqual(decodeJson(schema, message.json), VALUES[index]);
    t.deepEqual(decodeJson(schema, message.plainJson, { plain: true }), VALUES[index]);
  }
});

test('the sort keys of the stored values have not changed', (t) => {
  t.deepEqual(
    VALUES.map(createSortKey(schema)).map(hex),
    messages.map((message) => message.sortKey),
  );
});
