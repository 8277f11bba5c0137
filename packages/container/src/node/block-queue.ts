import type { AvroError } from '@avrokit/schema';
import { concatBytes } from '@avrokit/schema/internal/bytes';
import { toAvroError } from '@avrokit/schema/internal/errors';
import { BLOCKS_IN_FLIGHT } from '../map-ahead.js';
import type { EncodedBlock } from '../write/block-encoder.js';
import { sealBlock, type Sealing } from '../write/seal-block.js';
import type { BlockFile } from './block-file.js';

/**
 * While the main thread encodes records, it sends zlib no new work. With `BLOCKS_IN_FLIGHT` blocks,
 * zlib's threads are then idle for a fifth of the time, so deflate gets more blocks. To save
 * memory, this does not apply to large blocks or to other codecs: xz needs 20 MB for each block.
 */
const DEFLATE_BLOCKS_IN_FLIGHT = 16;
const MAX_USUAL_BLOCK_BYTES = 128 * 1024;

/**
 * Each write must wait for a thread behind the codec's work. So the blocks that are ready are
 * joined into one write, up to this size.
 */
const MAX_JOINED_BYTES = 1024 * 1024;

interface QueuedBlock {
  readonly count: number;
  /** Set once the block has been compressed and framed. */
  sealed?: Uint8Array;
}

function ignore(): void {}

/**
 * Compresses several blocks at once, and appends them to a file in order. After a failure it starts
 * no more work.
 */
export class BlockQueue {
  failure: AvroError | undefined;
  #maxInFlight = BLOCKS_IN_FLIGHT;
  /** The blocks that are not in the file yet. */
  readonly #blocks: QueuedBlock[] = [];
  /**
   * One promise for each of the latest blocks, which resolves when the codec has finished the
   * block.
   */
  readonly #sealings: Promise<void>[] = [];
  /** The latest steps. Each step starts when the previous step has ended, and never rejects. */
  readonly #steps: Promise<void>[] = [];

  constructor(
    private readonly file: BlockFile,
    private readonly sealing: Sealing,
  ) {}

  add(block: EncodedBlock): void {
    const isCheap =
      this.sealing.codec.name === 'deflate' && block.data.length <= MAX_USUAL_BLOCK_BYTES;
    this.#maxInFlight = isCheap ? DEFLATE_BLOCKS_IN_FLIGHT : BLOCKS_IN_FLIGHT;
    const queued: QueuedBlock = { count: block.count };
    this.#blocks.push(queued);
    const seal = async (): Promise<void> => {
      if (!this.failure) queued.sealed = await sealBlock(block, this.sealing);
    };
    // A caller that does not await can queue any number of blocks, so limit how many run at once.
    const freeSlot = this.#sealings.at(-this.#maxInFlight);
    const done = freeSlot ? freeSlot.then(seal) : seal();
    keepLatest(this.#sealings, done.catch(ignore));
    this.enqueue(() => done.then(() => this.#writeSealed()));
  }

  /** Runs a step after everything that is already queued. */
  enqueue(step: () => Promise<void>): void {
    const next = this.idle()
      .then(() => (this.failure ? undefined : step()))
      .catch((error: unknown) => void (this.failure ??= toAvroError(error, 'IO_FAILED')));
    keepLatest(this.#steps, next);
  }

  /**
   * Returns the promise, if any, that a caller should await before it adds more blocks. The queue
   * holds twice as many blocks as the codec, because half of them may be waiting for the disk.
   */
  backpressure(): Promise<void> | undefined {
    return this.#steps.at(-2 * this.#maxInFlight);
  }

  /** Resolves when everything that is queued has finished or failed. */
  idle(): Promise<void> {
    return this.#steps.at(-1) ?? Promise.resolve();
  }

  async #writeSealed(): Promise<void> {
    const pieces: Uint8Array[] = [];
    let size = 0;
    let records = 0;
    for (const { count, sealed } of this.#blocks) {
      if (!sealed || (size > 0 && size + sealed.length > MAX_JOINED_BYTES)) break;
      pieces.push(sealed);
      size += sealed.length;
      records += count;
    }
    // An earlier step may already have written this step's block.
    if (pieces.length === 0 || this.failure) return;
    this.#blocks.splice(0, pieces.length);
    await this.file.append(pieces.length === 1 ? pieces[0]! : concatBytes(pieces));
    this.file.unwrittenRecords -= records;
  }
}

function keepLatest(promises: Promise<void>[], promise: Promise<void>): void {
  promises.push(promise);
  if (promises.length > 2 * DEFLATE_BLOCKS_IN_FLIGHT) void promises.shift();
}
