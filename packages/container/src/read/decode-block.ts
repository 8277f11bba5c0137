import { ByteReader, type ReadOptions, type ValueReader } from '@avrokit/binary';
import { AvroError } from '@avrokit/schema';
import { toAvroError } from '@avrokit/schema/internal/errors';
import { limitError, resolveLimits } from '@avrokit/schema/internal/options';
import type { Frame } from './frames.js';

/** A batch ends at the first of these, so that a huge block is never in memory as values all at once. */
const MAX_BATCH_RECORDS = 1024;
const MAX_BATCH_BYTES = 1024 * 1024;
const MAX_BATCH_EMPTY_VALUES = 100_000;

export interface BlockDecoding<Value> extends ReadOptions {
  readonly read: ValueReader<Value>;
  readonly areRecordsEmpty: boolean;
}

/** Decodes a block's records in batches. Those before a faulty one are yielded before its error. */
export function* decodeBlock<Value>(
  { count, start }: Frame,
  data: Uint8Array,
  { read, areRecordsEmpty, limits, invalidUtf8, copyBytes }: BlockDecoding<Value>,
): Generator<Value[]> {
  const reader = new ByteReader(data, { limits, invalidUtf8, copyBytes });
  const { maxEmptyValuesPerBlock } = resolveLimits(limits);
  let emptyValues = areRecordsEmpty ? count : 0;
  let done = 0;
  let batch: Value[] = [];

  function fillBatch(): void {
    const size = Math.min(count - done, MAX_BATCH_RECORDS);
    const lastByte = reader.offset + MAX_BATCH_BYTES;
    const lastEmptyValue = emptyValues + MAX_BATCH_EMPTY_VALUES;
    while (batch.length < size && reader.offset < lastByte && emptyValues < lastEmptyValue) {
      if (emptyValues > maxEmptyValuesPerBlock) {
        const what = 'the number of values that take no bytes';
        throw limitError(what, 'maxEmptyValuesPerBlock', maxEmptyValuesPerBlock);
      }
      batch.push(read(reader));
      emptyValues += reader.emptyValues;
    }
  }

  if (!areRecordsEmpty && count > data.length) {
    throw blockError(start, `${count} records cannot fit in ${data.length} bytes`);
  }
  for (; done < count; batch = []) {
    try {
      fillBatch();
    } catch (error) {
      const index = done + batch.length;
      if (batch.length > 0) yield batch;
      throw blockError(start, toAvroError(error, 'INVALID_DATA'), `record ${index + 1} of `);
    }
    done += batch.length;
    yield batch;
  }
  if (reader.remaining > 0) {
    throw blockError(start, `${reader.remaining} bytes are left over after ${count} records`);
  }
}

/** Says in which block a fault lies. The error's offset is that of the block in the file. */
export function blockError(start: number, fault: AvroError | string, within = ''): AvroError {
  const { code, reason, path, cause } =
    typeof fault === 'string' ? new AvroError('INVALID_DATA', fault) : fault;
  return new AvroError(code, `${reason}, in ${within}the block at byte ${start}`, {
    path,
    cause,
    offset: start,
  });
}
