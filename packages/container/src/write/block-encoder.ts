import { ByteWriter, createValueWriter, type ValueWriter } from '@avrokit/binary';
import type { LimitOptions, Schema } from '@avrokit/schema';
import {
  checkInteger,
  countEmptyFields,
  namedTypesOf,
  resolveLimits,
  toAvroError,
} from '@avrokit/schema/toolkit';
import type { Codec } from '../codec.js';
import { checkCodec, findCodec } from '../find-codec.js';
import { frameBlock } from '../header.js';

/** How to write a file. */
export interface WriteContainerOptions extends LimitOptions {
  /** Default: `'null'`, which does not compress. */
  readonly codec?: Codec | 'null' | 'deflate';
  /** Your own entries for the header. Strings are stored as UTF-8. */
  readonly metadata?: Readonly<Record<string, string | Uint8Array>>;
  /** A block ends once it has this many bytes, before compression. Default: 64,000. */
  readonly blockSize?: number;
  readonly signal?: AbortSignal;
}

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

export function codecOf({ codec = 'null' }: WriteContainerOptions): Codec {
  return typeof codec === 'string' ? findCodec(codec) : checkCodec(codec);
}

/** Compresses and frames a block. */
export async function sealBlock(
  { count, data }: EncodedBlock,
  codec: Codec,
  sync: Uint8Array,
): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return frameBlock(count, await codec.compress(data), sync);
  } catch (error) {
    throw toAvroError(error, 'IO_FAILED', `the codec ${codec.name} failed`);
  }
}
