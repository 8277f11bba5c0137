import { ByteWriter, createValueWriter, type ValueWriter } from '@avrokit/binary';
import type { Schema } from '@avrokit/schema';
import {
  checkInteger,
  countEmptyFields,
  namedTypesOf,
  resolveLimits,
} from '@avrokit/schema/internal';
import type { WriteContainerOptions } from './options.js';

/** Encoded records, not yet compressed. */
export interface EncodedBlock {
  readonly count: number;
  readonly data: Uint8Array;
}

/** Gathers values into blocks. */
export class BlockEncoder {
  readonly #writer: ByteWriter;
  readonly #write: ValueWriter<unknown>;
  readonly #blockSize: number;
  /** Values that take no bytes never fill a block, but readers limit how many it may hold. */
  readonly #maxCount: number;
  #count = 0;

  constructor(schema: Schema, { blockSize = 64_000, limits }: WriteContainerOptions) {
    const { maxEmptyValuesPerBlock } = resolveLimits(limits);
    checkInteger('blockSize', blockSize, 1, Infinity);
    this.#writer = new ByteWriter({ limits });
    this.#write = createValueWriter(schema);
    this.#blockSize = blockSize;
    const records = namedTypesOf([schema]).filter((type) => type.type === 'record');
    const emptyValues = records.reduce((sum, record) => sum + countEmptyFields(record), 1);
    this.#maxCount = Math.min(blockSize, Math.floor(maxEmptyValuesPerBlock / emptyValues));
  }

  /** Adds a value, or throws and adds nothing. Returns whether the block is now full. */
  add(value: unknown): boolean {
    this.#write(this.#writer, value);
    return ++this.#count >= this.#maxCount || this.#writer.length >= this.#blockSize;
  }

  /** Ends the block, which may have no records. */
  take(): EncodedBlock {
    const count = this.#count;
    this.#count = 0;
    return { count, data: this.#writer.take() };
  }
}
