import {
  type ByteReader,
  createEncoder,
  createValueReader,
  type ReadOptions,
} from '@avrokit/binary';
import { HotCode } from '@avrokit/binary/internal';
import { type BlockData, blockError, type decodeBlock } from '@avrokit/container/internal';
import { type Limits, type Schema, type SchemaNode, stringifySchema } from '@avrokit/schema';
import { lazily } from '@avrokit/schema/internal/caches';
import { toAvroError } from '@avrokit/schema/internal/errors';
import { takesNoBytes } from '@avrokit/schema/internal/model';
import { limitError, resolveLimits } from '@avrokit/schema/internal/options';
import { createPlan } from '@avrokit/schema/internal/resolution';
import * as arrow from 'apache-arrow';
import { toColumnar } from '../columnar-schema.js';
import { SCHEMA_KEY, toArrowFields } from '../to-arrow-schema.js';
import { Column } from './column.js';
import { compileSteps } from './compile-steps.js';
import { Filler, fillerOfEncoded } from './filler.js';
import { type AddRecords, generateSteps } from './generate-steps.js';
import { runSteps } from './run-steps.js';
import { Step, unusual } from './step.js';

/** A batch ends at the first of these. */
const MAX_BATCH_ROWS = 65_536;
const MAX_BATCH_BYTES = 16 * 1024 * 1024;

/** The size of the columns is looked at after so many records or bytes of input. */
const ROWS_PER_LOOK = 256;
const BYTES_PER_LOOK = 1024 * 1024;

/** A long of one byte takes eight in a column, and a buffer may have doubled. Arrow's offsets have 31 bits. */
const MAX_GROWTH = 16;
const MAX_BUFFER_BYTES = 2 ** 31 - 1;

/** How far a block has been read. */
interface Progress {
  done: number;
  emptyValues: number;
}

/** Gathers the records of blocks into batches. */
export class BatchBuilder {
  readonly schema: arrow.Schema;
  readonly #root: Column;
  readonly #steps: readonly Step[];
  /** For a record that the row reader has read, and that was encoded again. */
  readonly #getOwnSteps: () => readonly Step[];
  readonly #hotCode = new HotCode(() => generateSteps(this.#steps));
  readonly #getEncoder: () => (value: unknown) => Uint8Array;
  readonly #decoding: Parameters<typeof decodeBlock>[2];
  readonly #limits: Required<Limits>;

  constructor(writerSchema: Schema, readerSchema: Schema, { limits, invalidUtf8 }: ReadOptions) {
    this.#limits = resolveLimits(limits);
    const { maxDepth, maxBlockBytes } = this.#limits;
    const columnar = toColumnar(readerSchema, maxDepth);
    const fields = toArrowFields(columnar);
    this.schema = new arrow.Schema(fields, new Map([[SCHEMA_KEY, stringifySchema(readerSchema)]]));
    const budget = {
      maxBlockBytes,
      maxBufferBytes: Math.min(MAX_GROWTH * maxBlockBytes, MAX_BUFFER_BYTES),
    };
    const root = new Column(new arrow.Field('', new arrow.Struct(fields), false), budget);
    const stepsFrom = (writer: SchemaNode): Step[] => {
      const plan = createPlan(writer, columnar);
      if (columnar.type === 'record') return compileSteps(plan, columnar, root, '');
      return [
        Object.assign(new Step('struct', root), {
          inner: [compileSteps(plan, columnar, root.children[0]!, '')],
        }),
      ];
    };
    this.#root = root;
    this.#steps = stepsFrom(writerSchema);
    this.#getOwnSteps = lazily(() => stepsFrom(columnar));
    this.#getEncoder = lazily(() => createEncoder(columnar, { limits }));
    this.#decoding = {
      limits,
      invalidUtf8,
      read: createValueReader(columnar, { writerSchema }),
      areRecordsEmpty: takesNoBytes(writerSchema),
    };
  }

  /** Adds a block's records, and yields each batch that they fill. After a failure, the records before it are still there to take. */
  *add({ block, data }: BlockData): Generator<arrow.RecordBatch> {
    const { limits, invalidUtf8, areRecordsEmpty } = this.#decoding;
    const filler = new Filler(data, { limits, invalidUtf8 }, false);
    const addRecords = this.#hotCode.warm(data.length);
    const progress = { done: 0, emptyValues: areRecordsEmpty ? block.count : 0 };
    while (progress.done < block.count) {
      const count = Math.min(
        block.count - progress.done,
        ROWS_PER_LOOK,
        MAX_BATCH_ROWS - this.#root.length,
      );
      try {
        if (!addRecords || !this.#addAtOnce(addRecords, filler, count, progress))
          this.#addOneByOne(filler, count, progress);
      } catch (error) {
        throw blockError(
          block.start,
          toAvroError(error, 'INVALID_DATA'),
          `record ${progress.done + 1} of `,
        );
      }
      if (this.#root.length >= MAX_BATCH_ROWS || this.#root.size >= MAX_BATCH_BYTES)
        yield this.take();
    }
    const { remaining } = filler.reader;
    if (remaining > 0)
      throw blockError(
        block.start,
        `${remaining} bytes are left over after ${block.count} records`,
      );
  }

  get hasRecords(): boolean {
    return this.#root.length > 0;
  }

  take(): arrow.RecordBatch {
    return new arrow.RecordBatch(this.schema, this.#root.take() as arrow.Data<arrow.Struct>);
  }

  /** Adds nothing, and says so, if any of the records is unusual. */
  #addAtOnce(addRecords: AddRecords, filler: Filler, count: number, progress: Progress): boolean {
    const { reader } = filler;
    const { offset } = reader;
    const row = this.#root.length;
    reader.emptyValues = 0;
    try {
      filler.readerAt(addRecords(filler, offset, count, offset + BYTES_PER_LOOK));
      if (progress.emptyValues + reader.emptyValues > this.#limits.maxEmptyValuesPerBlock)
        unusual();
    } catch {
      reader.offset = offset;
      this.#root.truncate(row);
      return false;
    }
    progress.done += this.#root.length - row;
    progress.emptyValues += reader.emptyValues;
    return true;
  }

  #addOneByOne(filler: Filler, count: number, progress: Progress): void {
    const { reader } = filler;
    const { maxEmptyValuesPerBlock } = this.#limits;
    const lastByte = reader.offset + BYTES_PER_LOOK;
    for (; count > 0 && reader.offset < lastByte; count--, progress.done++) {
      if (progress.emptyValues > maxEmptyValuesPerBlock) {
        throw limitError(
          'the number of values that take no bytes',
          'maxEmptyValuesPerBlock',
          maxEmptyValuesPerBlock,
        );
      }
      const { offset } = reader;
      const row = this.#root.length;
      reader.emptyValues = 0;
      try {
        filler.readerAt(runSteps(this.#steps, filler, offset));
      } catch {
        reader.offset = offset;
        this.#addByValue(reader, row);
      }
      progress.emptyValues += reader.emptyValues;
    }
  }

  #addByValue(reader: ByteReader, row: number): void {
    this.#root.truncate(row);
    const bytes = this.#getEncoder()(this.#decoding.read(reader));
    try {
      runSteps(this.#getOwnSteps(), fillerOfEncoded(bytes), 0);
    } catch (error) {
      this.#root.truncate(row);
      throw error;
    }
  }
}
