import {
  type ByteReader,
  createEncoder,
  createValueReader,
  type ReadOptions,
  type ValueReader,
} from '@avrokit/binary';
import { HotCode } from '@avrokit/binary/internal';
import {
  type BlockData,
  driveBlock,
  type FastPaths,
  type RecordSink,
} from '@avrokit/container/internal';
import { type Schema, type SchemaNode, stringifySchema } from '@avrokit/schema';
import { lazily } from '@avrokit/schema/internal/caches';
import { takesNoBytes } from '@avrokit/schema/internal/model';
import { resolveLimits } from '@avrokit/schema/internal/options';
import { createPlan } from '@avrokit/schema/internal/resolution';
import * as arrow from 'apache-arrow';
import { toColumnar } from '../columnar-schema.js';
import { SCHEMA_KEY, toArrowFields } from '../to-arrow-schema.js';
import { Column } from './column.js';
import { ColumnStep } from './column-step.js';
import { compileSteps } from './compile-steps.js';
import { Filler, fillerForEncodedBytes } from './filler.js';
import { generateSteps } from './generate-steps.js';
import { runSteps } from './run-steps.js';

/** A batch ends as soon as it reaches either of these limits. */
const MAX_BATCH_ROWS = 65_536;
const MAX_BATCH_BYTES = 16 * 1024 * 1024;

/** The size of the columns is checked after each run of records. */
const MAX_RUN_ROWS = 256;

/**
 * A buffer may be this many times larger than the block limit. A one-byte long takes eight bytes in
 * a column, and the buffer may just have doubled.
 */
const MAX_GROWTH = 16;

/** Arrow's offsets have 31 bits. */
const MAX_BUFFER_BYTES = 2 ** 31 - 1;

/** Collects the records of blocks into Arrow batches. */
export class BatchBuilder {
  readonly schema: arrow.Schema;
  readonly #root: Column;
  readonly #steps: readonly ColumnStep[];
  /** Returns the steps for a record that the row reader has decoded and that was encoded again. */
  readonly #getFallbackSteps: () => readonly ColumnStep[];
  readonly #hotCode = new HotCode(() => generateSteps(this.#steps));
  readonly #getEncoder: () => (value: unknown) => Uint8Array;
  readonly #read: ValueReader<unknown>;
  readonly #readOptions: ReadOptions;
  readonly #areRecordsEmpty: boolean;

  constructor(writerSchema: Schema, readerSchema: Schema, { limits, invalidUtf8 }: ReadOptions) {
    const { maxDepth, maxBlockBytes } = resolveLimits(limits);
    const columnar = toColumnar(readerSchema, maxDepth);
    const fields = toArrowFields(columnar);
    this.schema = new arrow.Schema(fields, new Map([[SCHEMA_KEY, stringifySchema(readerSchema)]]));
    const bufferLimit = {
      maxBlockBytes,
      maxBufferBytes: Math.min(MAX_GROWTH * maxBlockBytes, MAX_BUFFER_BYTES),
    };
    const root = new Column(new arrow.Field('', new arrow.Struct(fields), false), bufferLimit);
    const stepsFrom = (writer: SchemaNode): ColumnStep[] => {
      const plan = createPlan(writer, columnar);
      if (columnar.type === 'record') return compileSteps(plan, columnar, root, '');
      return [
        Object.assign(new ColumnStep('struct', root), {
          inner: [compileSteps(plan, columnar, root.children[0]!, '')],
        }),
      ];
    };
    this.#root = root;
    this.#steps = stepsFrom(writerSchema);
    this.#getFallbackSteps = lazily(() => stepsFrom(columnar));
    this.#getEncoder = lazily(() => createEncoder(columnar, { limits }));
    this.#read = createValueReader(columnar, { writerSchema });
    this.#readOptions = { limits, invalidUtf8 };
    this.#areRecordsEmpty = takesNoBytes(writerSchema);
  }

  /**
   * Adds a block's records, and yields each batch that becomes full. After an error, `take` still
   * returns the records that came before the invalid record.
   */
  *add({ block, data }: BlockData): Generator<arrow.RecordBatch> {
    const root = this.#root;
    const sink = this.sinkFor(data);
    const { limits } = this.#readOptions;
    const runs = driveBlock(block, sink, { limits, areRecordsEmpty: this.#areRecordsEmpty });
    while (!runs.next().done) {
      if (root.length >= MAX_BATCH_ROWS || root.size >= MAX_BATCH_BYTES) yield this.take();
    }
  }

  get hasRecords(): boolean {
    return this.#root.length > 0;
  }

  take(): arrow.RecordBatch {
    return new arrow.RecordBatch(this.schema, this.#root.take() as arrow.Data<arrow.Struct>);
  }

  /** Returns the sink that moves the records of one block into the columns. */
  sinkFor(data: Uint8Array): RecordSink {
    const filler = new Filler(data, this.#readOptions, false);
    return {
      reader: filler.reader,
      maxRunLength: () => Math.min(MAX_RUN_ROWS, MAX_BATCH_ROWS - this.#root.length),
      addByValue: () => this.#addByValue(filler.reader),
      fastPaths: this.#fastPathsFor(filler),
    };
  }

  /** The generated code adds a whole run at once, and the interpreted steps add single records. */
  #fastPathsFor(filler: Filler): FastPaths {
    const root = this.#root;
    const { reader } = filler;
    const addRecords = this.#hotCode.warm(filler.bytes.length);
    return {
      addOne: () => void filler.readerAt(runSteps(this.#steps, filler, reader.offset)),
      addMany:
        addRecords &&
        ((count, endOffset) => {
          const firstRow = root.length;
          filler.readerAt(addRecords(filler, reader.offset, count, endOffset));
          return root.length - firstRow;
        }),
      mark: () => root.length,
      rewind: (row) => root.truncate(row),
    };
  }

  /**
   * The last fallback. It decodes a record with the row reader and encodes the value again. The new
   * bytes are in the normal form, so the steps can always parse them.
   */
  #addByValue(reader: ByteReader): void {
    const row = this.#root.length;
    const bytes = this.#getEncoder()(this.#read(reader));
    try {
      runSteps(this.#getFallbackSteps(), fillerForEncodedBytes(bytes), 0);
    } catch (error) {
      this.#root.truncate(row);
      throw error;
    }
  }
}
