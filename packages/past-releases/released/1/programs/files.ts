import assert from 'node:assert/strict';
import { bzip2 } from '@avrokit/codec-bzip2';
import { snappy } from '@avrokit/codec-snappy';
import { xz } from '@avrokit/codec-xz';
import { zstandard } from '@avrokit/codec-zstandard';
import {
  type Codec,
  createDecodeStream,
  type Damage,
  deflate,
  encodeContainer,
  readBlocks,
  readContainer,
  writeBlocks,
} from '@avrokit/container';
import { appendFile, createFile, fileSource, openFile } from '@avrokit/container/node';
import { sortValues } from '@avrokit/ordering/node';
import { parseSchema } from '@avrokit/schema';

const schema = parseSchema('int');
const reversing: Codec = {
  name: 'reversing',
  compress: (block) => block.slice().reverse(),
  decompress: async (block) => block.slice().reverse(),
};
const codecs = [
  deflate({ level: 1 }),
  snappy(),
  zstandard({ level: 1 }),
  xz({ level: 1 }),
  reversing,
];

for (const codec of codecs) {
  const writer = await createFile('numbers.avro', schema, { codec, metadata: { note: 'kept' } });
  await writer.write(3);
  await writer.flush({ durable: true });
  await writer.close();
  const appender = await appendFile('numbers.avro', { schema, codecs });
  await appender.writeAll([1, 2]);
  await appender.close();
  const reader = await openFile('numbers.avro', { readerSchema: schema, codecs: [bzip2(), codec] });
  const sorted: number[] = [];
  for await (const number of sortValues(schema, reader)) sorted.push(number);
  assert.deepEqual([reader.codec, sorted], [codec.name, [1, 2, 3]]);
}

const blocks = await readBlocks(await fileSource('numbers.avro'), { codecs });
const copy = await readContainer(writeBlocks(blocks.schema, blocks, { codec: 'deflate' }));
assert.deepEqual(await copy.toArray(), [3, 1, 2]);

const file = await encodeContainer(schema, [1, 2], { blockSize: 1 });
const records = new Blob([file]).stream().pipeThrough(createDecodeStream());
assert.equal((await records.getReader().read()).value, 1);

const damages: Damage[] = [];
const torn = await readContainer(file.subarray(0, -1), {
  onDamage: (damage) => damages.push(damage),
});
assert.deepEqual([await torn.toArray(), damages.length], [[1], 1]);
