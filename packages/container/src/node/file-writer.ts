import { AvroError } from '@avrokit/schema';
import { toAvroError } from '@avrokit/schema/internal/errors';
import { warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import { abortError, unlessAborted } from '../abort.js';
import { checkValues, stoppable, type Values } from '../iterators.js';
import type { BlockEncoder, EncodedBlock } from '../write/block-encoder.js';
import type { Sealing } from '../write/seal-block.js';
import type { BlockFile } from './block-file.js';
import { BlockQueue } from './block-queue.js';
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

export function createFileWriter(
  file: BlockFile,
  encoder: BlockEncoder,
  sealing: Sealing,
  signal: AbortSignal | undefined,
): FileWriter {
  const stopReporting = reportIfUnclosed(file);
  const queue = new BlockQueue(file, sealing);
  let closing: Promise<void> | undefined;

  async function waitFor(step: Promise<void>): Promise<void> {
    await step;
    checkFailure();
  }

  function checkFailure(): void {
    if (!queue.failure) return;
    // The caller now knows that records are lost.
    file.unwritten = 0;
    throw queue.failure;
  }

  function store(blocks: EncodedBlock[]): void {
    for (const block of blocks) queue.add(block);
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
    const room = queue.room();
    return room && waitFor(room);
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
    queue.enqueue(async () => file.checkUnchanged());
    closing = queue.idle().then(async () => {
      stopReporting();
      await file
        .close()
        .catch((error: unknown) => (queue.failure ??= toAvroError(error, 'IO_FAILED')));
      if (queue.failure) throw queue.failure;
    });
    return closing;
  }

  function abort(): void {
    queue.failure ??= abortError(signal!);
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
      if (options?.durable) queue.enqueue(() => file.makeDurable());
      await waitFor(queue.idle());
    },
  };
}
