import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { deflateRaw } from 'node:zlib';
import { snappy } from '@avrokit/codec-snappy';
import { zstandard } from '@avrokit/codec-zstandard';
import { readBlocks } from '@avrokit/container';
import { createFile, fileSource, openFile } from '@avrokit/container/node';
import { parseSchema } from '@avrokit/schema';
import avsc from 'avsc';
import {
  formatInteger,
  type Pass,
  race,
  ratioTable,
  sink,
  type Table,
  withHeadline,
} from '../measure.js';
import { nativeReaders } from '../native-readers.js';
import { avscType } from '../rivals.js';
import { sampleOfSize, type Shape, times } from '../sampling.js';
import { shapes } from '../shapes.js';

const FILE_BYTES = 8_000_000;

/** Both libraries write with zlib's default level, and with blocks of 64,000 bytes. */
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

/**
 * Runs only Node's zlib on the blocks of a file, with no encoding and no disk access. It compresses
 * as many blocks at once as Avrokit does.
 */
async function zlibAlone(path: string, count: number): Promise<Pass> {
  const blocks: Uint8Array[] = [];
  for await (const block of await readBlocks(await fileSource(path)))
    blocks.push(await block.decompress());
  const compress = promisify(deflateRaw);
  return async () => {
    const queue = blocks.values();
    async function work(): Promise<void> {
      for (const block of queue) await compress(block, { chunkSize: block.length + 1024 });
    }
    await Promise.all(times(4, work));
    return count;
  };
}

/** Measures writing and reading with each codec, in MB of records per second. */
async function codecRates(shape: Shape, records: object[], path: string): Promise<string[]> {
  const schema = parseSchema(shape.definition);
  const codecs = [snappy(), zstandard()];
  const rates = [shape.name];
  for (const codec of codecs) {
    async function write(): Promise<number> {
      const writer = await createFile(path, schema, { codec });
      await writer.writeAll(records);
      await writer.close();
      return FILE_BYTES;
    }
    async function read(): Promise<number> {
      for await (const batch of (await openFile(path, { codecs })).batches()) sink.value = batch;
      return FILE_BYTES;
    }
    rates.push(
      ...Object.values(await race({ write, read }, 0, 3)).map((nanoseconds) =>
        formatInteger(1000 / nanoseconds),
      ),
    );
  }
  return rates;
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
  const rates: string[][] = [];
  const path = join(folder, 'ours.avro');
  for (const shape of shapes) {
    const records = sampleOfSize(shape, FILE_BYTES);
    const passes = writers(shape, records, folder);
    await passes.avrokit!();
    writing.set(
      shape.name,
      await race({ ...passes, 'zlib alone': await zlibAlone(path, records.length) }, 0, 3),
    );
    rates.push(await codecRates(shape, records, join(folder, 'codec.avro')));
    const count = records.splice(0).length;
    reading.set(shape.name, {
      ...(await race(readers(shape, path, count), 0, 5)),
      ...nativeReaders(path, count),
    });
  }
  return [
    withHeadline(ratioTable('Write a deflate file', writing), 'Write deflate files, x zlib alone', [
      'zlib alone',
    ]),
    withHeadline(ratioTable('Read a deflate file', reading), 'Read deflate files, x avsc 5.7.9', [
      'avsc 5.7.9',
    ]),
    {
      title: 'Other codecs, in MB of records a second',
      header: ['Workload', 'Write snappy', 'Read snappy', 'Write zstandard', 'Read zstandard'],
      rows: rates,
    },
  ];
}
