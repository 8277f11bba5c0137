import { ByteWriter } from '@avrokit/binary';
import type { Limits, Schema } from '@avrokit/schema';
import { checkInteger, limitError, resolveLimits } from '@avrokit/schema/internal/options';
import { createCountingWriter } from './counting-writer.js';
import type { WriteContainerOptions } from './options.js';

/** Encoded records, not yet compressed. */
export interface EncodedBlock {
  readonly count: number;
  readonly data: Uint8Array;
}

/** Encodes values into blocks. A reader with the same limits accepts every one of these blocks. */
export class BlockEncoder {
  readonly limits: Required<Limits>;
  readonly #writer: ByteWriter;
  readonly #write: (writer: ByteWriter, value: unknown) => number;
  readonly #blockSize: number;
  /**
   * The maximum size of a block before compression. Only a block with a single record may exceed
   * it.
   */
  readonly #maxBytes: number;
  readonly #full: EncodedBlock[] = [];
  #count = 0;
  #emptyValues = 0;

  constructor(schema: Schema, { blockSize = 64_000, limits }: WriteContainerOptions) {
    checkInteger('blockSize', blockSize, 1, Infinity);
    this.limits = resolveLimits(limits);
    // A codec may detach the block that it is given.
    this.#writer = new ByteWriter({ limits, ownBuffer: true });
    this.#write = createCountingWriter(schema, this.limits);
    this.#blockSize = blockSize;
    this.#maxBytes = withCompressionMargin(this.limits.maxBlockBytes);
  }

  /** Adds a value, or throws and adds nothing. Returns whether `takeFull` has a block to return. */
  add(value: unknown): boolean {
    const writer = this.#writer;
    const before = writer.length;
    const emptyValues = this.#write(writer, value);
    if (
      writer.length > this.#maxBytes ||
      this.#emptyValues + emptyValues > this.limits.maxEmptyValuesPerBlock
    ) {
      this.#moveToNextBlock(before);
    }
    this.#emptyValues += emptyValues;
    // Records that take no bytes never fill a block, so the number of records is limited too.
    if (++this.#count >= this.#blockSize || writer.length >= this.#blockSize)
      this.#end(writer.take());
    return this.#full.length > 0;
  }

  takeFull(): EncodedBlock[] {
    return this.#full.splice(0);
  }

  /** Ends the current block, and returns every block that has not been taken yet. */
  takeAll(): EncodedBlock[] {
    this.#end(this.#writer.take());
    return this.takeFull();
  }

  /**
   * Ends the block before the latest record, which begins at `start`, and moves that record to the
   * next block.
   */
  #moveToNextBlock(start: number): void {
    const writer = this.#writer;
    const { maxBlockBytes } = this.limits;
    if (writer.length - start > maxBlockBytes) {
      writer.truncate(start);
      throw limitError('the size of a record', 'maxBlockBytes', maxBlockBytes);
    }
    if (this.#count === 0) return;
    const data = writer.take();
    writer.writeFixed(data.subarray(start));
    this.#end(data.subarray(0, start));
  }

  #end(data: Uint8Array): void {
    if (this.#count > 0) this.#full.push({ count: this.#count, data });
    this.#count = 0;
    this.#emptyValues = 0;
  }
}

/**
 * Leaves a margin, because the limit also applies to the compressed block, which can be larger. In
 * the worst case, snappy adds a sixth to the size and xz adds a header.
 */
function withCompressionMargin(maxBlockBytes: number): number {
  return 0.85 * maxBlockBytes - 128;
}
