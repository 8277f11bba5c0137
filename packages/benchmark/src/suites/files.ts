import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createFile, openFile } from '@avrokit/container/node';
import { parseSchema } from '@avrokit/schema';
import avsc from 'avsc';
import { type Pass, race, ratioTable, sink, type Table } from '../measure.js';
import { nativeReaders } from '../native-readers.js';
import { avrokit, avscType } from '../rivals.js';
import { sample, type Shape, shapes } from '../shapes.js';

const FILE_BYTES = 16_000_000;

/** Both write with zlib's default level, and blocks of 64,000 bytes. */
function writers({ definition }: Shape, records: object[], folder: string): Record<string, Pass> {
  const schema = parseSchema(definition);
  const type = avscType(definition);
  return {
    async avrokit() {
      const writer = await createFile(join(folder, 'ours.avro'), schema, { codec: 'deflate' });
      await writer.writeAll(records);
      await writer.close();
      return records.length;
    },
    async 'avsc 5.7.9'() {
      const encoder = new avsc.streams.BlockEncoder(type, { codec: 'deflate', blockSize: 64_000 });
      await pipeline(
        Readable.from(records),
        encoder,
        createWriteStream(join(folder, 'theirs.avro')),
      );
      return records.length;
    },
  };
}

function readers({ use }: Shape, path: string, expected: number): Record<string, Pass> {
  const counting =
    (read: (take: (record: unknown) => void) => Promise<unknown>): Pass =>
    async () => {
      let count = 0;
      await read((record) => {
        use((sink.value = record) as never);
        count++;
      });
      assert.equal(count, expected);
      return count;
    };
  return {
    avrokit: counting(async (take) => {
      for await (const batch of (await openFile(path)).batches())
        for (const record of batch) take(record);
    }),
    'avsc 5.7.9': counting((take) => once(avsc.createFileDecoder(path).on('data', take), 'end')),
    'Avrokit, record by record': counting(async (take) => {
      for await (const record of await openFile(path)) take(record);
    }),
  };
}

export async function run(folder: string): Promise<Table[]> {
  const writing = new Map<string, Record<string, number>>();
  const reading = new Map<string, Record<string, number>>();
  const path = join(folder, 'ours.avro');
  for (const shape of shapes) {
    const { encode } = avrokit(shape);
    const averageBytes =
      shape.values.reduce((sum, value) => sum + encode(value).length, 0) / shape.values.length;
    const records = sample(shape.make, Math.round(FILE_BYTES / averageBytes));
    writing.set(shape.name, await race(writers(shape, records, folder), 0, 3));
    const count = records.splice(0).length;
    reading.set(shape.name, {
      ...(await race(readers(shape, path, count), 0, 5)),
      ...nativeReaders(path, count),
    });
  }
  return [ratioTable('Write a deflate file', writing), ratioTable('Read a deflate file', reading)];
}
