import type { AvroError } from '@avrokit/schema';
import { concatBytes } from '@avrokit/schema/internal/bytes';
import { toAvroError } from '@avrokit/schema/internal/errors';
import { BLOCKS_IN_FLIGHT } from '../map-ahead.js';
import type { EncodedBlock } from '../write/block-encoder.js';
import { sealBlock, type Sealing } from '../write/seal-block.js';
import type { BlockFile } from './block-file.js';

/**
 * While this thread encodes, it hands zlib nothing new, and with the usual number of blocks the other threads
 * run dry for a fifth of the time. Other codecs get no more, as xz takes 20 MB for each block; nor do large blocks.
 */
const DEFLATE_BLOCKS_IN_FLIGHT = 16;
const MAX_USUAL_BLOCK_BYTES = 128 * 1024;

/** Each write waits its turn for a thread behind the codec's work, so blocks that are ready go together, up to this size. */
const MAX_JOINED_BYTES = 1024 * 1024;

interface QueuedBlock {
  readonly count: number;
  /** Set once the codec has done with it. */
  sealed?: Uint8Array;
}

function ignore(): void {}

/** Compresses several blocks at once, and adds them to a file in order. After a failure it starts nothing more. */
export class BlockQueue {
  failure: AvroError | undefined;
  #inFlight = BLOCKS_IN_FLIGHT;
  /** The blocks that are not in the file yet. */
  readonly #blocks: QueuedBlock[] = [];
  /** The latest blocks that went to the codec. */
  readonly #sealings: Promise<void>[] = [];
  /** The latest steps, each of which starts when the one before has ended. None ever rejects. */
  readonly #steps: Promise<void>[] = [];

  constructor(
    private readonly file: BlockFile,
    private readonly sealing: Sealing,
  ) {}

  add(block: EncodedBlock): void {
    const isCheap =
      this.sealing.codec.name === 'deflate' && block.data.length <= MAX_USUAL_BLOCK_BYTES;
    this.#inFlight = isCheap ? DEFLATE_BLOCKS_IN_FLIGHT : BLOCKS_IN_FLIGHT;
    const queued: QueuedBlock = { count: block.count };
    this.#blocks.push(queued);
    const seal = async (): Promise<void> => {
      if (!this.failure) queued.sealed = await sealBlock(block, this.sealing);
    };
    // A caller that does not wait can queue any number of blocks.
    const turn = this.#sealings.at(-this.#inFlight);
    const done = turn ? turn.then(seal) : seal();
    keepLatest(this.#sealings, done.catch(ignore));
    this.enqueue(() => done.then(() => this.#writeSealed()));
  }

  /** Runs a step after all that has been queued. */
  enqueue(step: () => Promise<void>): void {
    const next = this.idle()
      .then(() => (this.failure ? undefined : step()))
      .catch((error: unknown) => void (this.failure ??= toAvroError(error, 'IO_FAILED')));
    keepLatest(this.#steps, next);
  }

  /** What a caller should wait for before it adds more, if anything. Half of the blocks may be waiting for the disk. */
  room(): Promise<void> | undefined {
    return this.#steps.at(-2 * this.#inFlight);
  }

  /** Resolves when all that has been queued is done, or has failed. */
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
    // An earlier step may have written this one's block.
    if (pieces.length === 0 || this.failure) return;
    this.#blocks.splice(0, pieces.length);
    await this.file.append(pieces.length === 1 ? pieces[0]! : concatBytes(pieces));
    this.file.unwritten -= records;
  }
}

function keepLatest(promises: Promise<void>[], promise: Promise<void>): void {
  promises.push(promise);
  if (promises.length > 2 * DEFLATE_BLOCKS_IN_FLIGHT) void promises.shift();
}
