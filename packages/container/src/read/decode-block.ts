import { ByteReader, type ReadOptions, type ValueReader } from '@avrokit/binary';
import { checkRecordCount, driveBlock, type DriveOptions } from './drive-block.js';
import type { Frame } from './frames.js';

const MAX_BATCH_RECORDS = 1024;

export interface BlockDecoding<Value> extends ReadOptions, DriveOptions {
  readonly read: ValueReader<Value>;
}

/**
 * Decodes a block's records in batches. If a record is invalid, the records before it are yielded
 * before the error is thrown.
 */
export function* decodeBlock<Value>(
  frame: Frame,
  data: Uint8Array,
  decoding: BlockDecoding<Value>,
): Generator<Value[]> {
  const { read, limits, invalidUtf8, copyBytes } = decoding;
  checkRecordCount(frame, data, decoding);
  const reader = new ByteReader(data, { limits, invalidUtf8, copyBytes });
  let batch: Value[] = [];
  const sink = {
    reader,
    maxRunLength: () => MAX_BATCH_RECORDS,
    addByValue: () => void batch.push(read(reader)),
  };
  const runs = driveBlock(frame, sink, decoding);
  while (!runs.next().done) {
    if (batch.length > 0) yield batch;
    batch = [];
  }
}
