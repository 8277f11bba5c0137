import { ByteReader, createValueReader, type ReadOptions } from '@avrokit/binary';
import { type BlockData, decodeBlock, type OpenData } from '@avrokit/container/internal';
import { encodeJson, type EncodeJsonOptions } from '@avrokit/json-encoding';
import type { Schema } from '@avrokit/schema';
import { takesNoBytes } from '@avrokit/schema/internal/model';
import { createPlan } from '@avrokit/schema/internal/resolution';
import { JsonOutput } from './json-output.js';
import { createTranscoder } from './transcode.js';

/** So much is gathered for one write. */
const CHUNK_BYTES = 256 * 1024;
const NEWLINE = 0x0a;

export interface LineOptions extends ReadOptions, EncodeJsonOptions {
  /** How many more records to give. It counts down. */
  readonly quota: { left: number };
}

/** The records of a file as lines of JSON, in chunks. Those before a fault come before its error. */
export async function* jsonLines(
  file: OpenData,
  schema: Schema,
  options: LineOptions,
): AsyncGenerator<Uint8Array | string> {
  const { plain = false, pretty, limits, invalidUtf8, quota } = options;
  const read = createValueReader(schema, { writerSchema: file.schema });
  const decoding = { limits, invalidUtf8, read, areRecordsEmpty: takesNoBytes(file.schema) };
  const jsonOptions = { plain, pretty, limits };
  const toJson = (record: unknown): string => encodeJson(schema, record, jsonOptions);
  const transcode =
    pretty || decoding.areRecordsEmpty
      ? undefined
      : createTranscoder(createPlan(file.schema, schema), plain);
  const output = new JsonOutput();

  /** Adds one line, or nothing if the record is at fault. */
  function addLine(reader: ByteReader): boolean {
    const { offset } = reader;
    const { length } = output;
    try {
      transcode!(reader, output, 0);
    } catch {
      reader.offset = offset;
      output.length = length;
      try {
        output.json(toJson(read(reader)));
      } catch {
        return false;
      }
    }
    output.byte(NEWLINE);
    return true;
  }

  /** Gives the lines after the first `done`. If the block is at fault, this is what says where. */
  function* byValues({ block, data }: BlockData, done: number): Generator<string> {
    for (const batch of decodeBlock(block, data, decoding)) {
      const records = batch.slice(done, done + quota.left);
      done = Math.max(done - batch.length, 0);
      quota.left -= records.length;
      yield records.map((record) => `${toJson(record)}\n`).join('');
      if (quota.left <= 0) return;
    }
  }

  function* linesOf(blockData: BlockData): Generator<Uint8Array | string> {
    const reader = new ByteReader(blockData.data, { limits, invalidUtf8 });
    const { count } = blockData.block;
    let done = 0;
    while (transcode && done < count && quota.left > 0 && addLine(reader)) {
      done++;
      quota.left--;
      if (output.length >= CHUNK_BYTES) yield output.take();
    }
    if (output.length > 0) yield output.take();
    if (quota.left > 0 && (done < count || reader.remaining > 0)) yield* byValues(blockData, done);
  }

  for await (const blockData of file.blocks()) {
    yield* linesOf(blockData);
    if (quota.left <= 0) return;
  }
}
