import { AvroError } from '@avrokit/schema';
import { toAvroError, warnOfUnknownOptions } from '@avrokit/schema/internal';
import { abortError, unlessAborted } from '../abort.js';
import { checkValues, stoppable, type Values } from '../iterators.js';
import { BLOCKS_IN_FLIGHT } from '../map-ahead.js';
import type { BlockEncoder, EncodedBlock } from '../write/block-encoder.js';
import { sealBlock, type Sealing } from '../write/seal-block.js';
import type { BlockFile } from './block-file.js';
import { reportIfUnclosed } from './unclosed.js';

/** Writes records to a file. Once the disk has failed it, every call fails with that error. */
export interface FileWriter<Input = unknown> {
  /** Await it, so that memory stays bounded. A bad value fails only its own call. */
  write(value: Input): Promise<void>;
  /** Stops at a bad value. Those before it are kept. */
  writeAll(values: Values<Input>): Promise<void>;
  /** Ends the current block and hands all to the system; with `durable`, waits for the disk too. */
  flush(options?: { readonly durable?: boolean }): Promise<void>;
  /** Flushes and closes. The file is closed even if this fails. */
  close(): Promise<void>;
}

/** Writing to the file shares Node's threads with compressing, so twice the usual number keeps them busy. */
const MAX_STEPS = 2 * BLOCKS_IN_FLIGHT;

const DONE = Promise.resolve();

function ignore(): void {}

export function createFileWriter(
  file: BlockFile,
  encoder: BlockEncoder,
  sealing: Sealing,
  signal: AbortSignal | undefined,
): FileWriter {
  const stopReporting = reportIfUnclosed(file);
  /** The latest blocks that went to the codec. */
  const sealings: Promise<unknown>[] = [];
  /** The latest steps, each of which starts when the one before has ended. None ever rejects. */
  const steps: Promise<void>[] = [];
  let failure: AvroError | undefined;
  let closing: Promise<void> | undefined;

  function enqueue(step: () => Promise<void>): void {
    const previous = steps.at(-1) ?? DONE;
    const next = previous
      .then(() => (failure ? undefined : step()))
      .catch((error: unknown) => void (failure ??= toAvroError(error, 'IO_FAILED')));
    steps.push(next);
    if (steps.length > MAX_STEPS) void steps.shift();
  }

  async function waitFor(step: Promise<void> | undefined): Promise<void> {
    await step;
    checkFailure();
  }

  function checkFailure(): void {
    if (!failure) return;
    // The caller now knows that records are lost.
    file.unwritten = 0;
    throw failure;
  }

  function store(blocks: EncodedBlock[]): void {
    for (const block of blocks) {
      // A caller that does not wait can queue any number of blocks, and xz takes 20 MB for each at work.
      const turn = sealings.length < BLOCKS_IN_FLIGHT ? undefined : sealings.shift();
      const sealed = turn
        ? turn.then(() => (failure ? undefined : sealBlock(block, sealing)))
        : sealBlock(block, sealing);
      sealings.push(sealed.then(ignore, ignore));
      enqueue(async () => {
        await file.append((await sealed)!);
        file.unwritten -= block.count;
      });
    }
  }

  function checkUsable(): void {
    checkFailure();
    if (closing) throw new AvroError('CLOSED', 'the writer is closed');
  }

  /** Returns a promise only when the caller should wait, which saves one for nearly every value. */
  function add(value: unknown): Promise<void> | undefined {
    checkUsable();
    const hasFullBlock = encoder.add(value);
    file.unwritten++;
    if (!hasFullBlock) return undefined;
    store(encoder.takeFull());
    return steps.length < MAX_STEPS ? undefined : waitFor(steps[0]);
  }

  async function addAll(values: Values<unknown>): Promise<void> {
    if (Symbol.iterator in values) {
      for (const value of values) {
        const room = add(value);
        if (room) await room;
      }
    } else for await (const value of values) await add(value);
  }

  function close(): Promise<void> {
    if (closing) return closing;
    signal?.removeEventListener('abort', abort);
    store(encoder.takeAll());
    enqueue(async () => file.checkUnchanged());
    closing = (steps.at(-1) ?? DONE).then(async () => {
      stopReporting();
      await file.close().catch((error: unknown) => (failure ??= toAvroError(error, 'IO_FAILED')));
      if (failure) throw failure;
    });
    return closing;
  }

  function abort(): void {
    failure ??= abortError(signal!);
    close().catch(() => {});
  }

  signal?.addEventListener('abort', abort);
  if (signal?.aborted) abort();
  return {
    close,
    write: async (value) => add(value),
    async writeAll(source) {
      checkValues(source);
      const { values, stop } = stoppable(source);
      try {
        checkUsable();
        await unlessAborted(addAll(values), signal);
      } catch (error) {
        await stop();
        throw toAvroError(error, 'IO_FAILED');
      }
    },
    async flush(options) {
      warnOfUnknownOptions('flush', options, { durable: true });
      checkUsable();
      store(encoder.takeAll());
      if (options?.durable) enqueue(() => file.makeDurable());
      await waitFor(steps.at(-1));
    },
  };
}
