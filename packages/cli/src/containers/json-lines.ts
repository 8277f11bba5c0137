import { ByteReader, createValueReader, type ReadOptions } from '@avrokit/binary';
import { driveBlock, type OpenData, type RecordSink } from '@avrokit/container/internal';
import { encodeJson, type EncodeJsonOptions } from '@avrokit/json-encoding';
import { createTranscoder, JsonOutput } from '@avrokit/json-encoding/internal/node';
import type { Schema } from '@avrokit/schema';
import { takesNoBytes } from '@avrokit/schema/internal/model';
import { createPlan } from '@avrokit/schema/internal/resolution';

/** Lines are buffered until they reach this size, and are then written together. */
const CHUNK_BYTES = 256 * 1024;
/** The size of the buffer is checked after at most this many records. */
const MAX_RUN_RECORDS = 64;
const NEWLINE = 0x0a;

export interface LineOptions extends ReadOptions, EncodeJsonOptions {
  readonly plain: boolean;
  /** How many more records to print. It counts down, across the files of one command. */
  readonly quota: { left: number };
}

/**
 * Yields the records of a file as lines of JSON, in chunks. If a record is invalid, the records
 * before it are yielded before the error is thrown.
 */
export async function* jsonLines(
  file: OpenData,
  schema: Schema,
  options: LineOptions,
): AsyncGenerator<Uint8Array> {
  const { plain, pretty, limits, invalidUtf8, quota } = options;
  const read = createValueReader(schema, { writerSchema: file.schema });
  const areRecordsEmpty = takesNoBytes(file.schema);
  const jsonOptions = { plain, pretty, limits };
  const transcode =
    pretty || areRecordsEmpty
      ? undefined
      : createTranscoder(createPlan(file.schema, schema), plain);
  const output = new JsonOutput();

  function endLine(): void {
    output.byte(NEWLINE);
    quota.left--;
  }

  function sinkFor(reader: ByteReader): RecordSink {
    return {
      reader,
      maxRunLength: () => Math.min(MAX_RUN_RECORDS, quota.left),
      addByValue() {
        output.json(encodeJson(schema, read(reader), jsonOptions));
        endLine();
      },
      fastPaths: transcode && {
        addOne() {
          transcode(reader, output, 0);
          endLine();
        },
        mark: () => output.length,
        rewind: (length) => void (output.length = length),
      },
    };
  }

  for await (const { block, data } of file.blocks()) {
    const sink = sinkFor(new ByteReader(data, { limits, invalidUtf8 }));
    const runs = driveBlock(block, sink, { limits, areRecordsEmpty });
    try {
      while (quota.left > 0 && !runs.next().done) {
        if (output.length >= CHUNK_BYTES) yield output.take();
      }
    } catch (error) {
      yield output.take();
      throw error;
    }
    yield output.take();
    if (quota.left <= 0) return;
  }
}
