import { type FileHandle, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AvroError } from '@avrokit/schema';
import { toAvroError } from '@avrokit/schema/internal';
import { abortError, unlessAborted } from '../abort.js';
import type { Codec } from '../codec.js';
import { checkValues, stoppable, type Values } from '../iterators.js';
import { BLOCKS_IN_FLIGHT } from '../map-ahead.js';
import type { BlockEncoder } from '../write/block-encoder.js';
import { sealBlock } from '../write/seal-block.js';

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

interface Target {
  readonly path: string | URL;
  /** Open, and positioned at its end. */
  readonly handle: FileHandle;
  readonly size: number;
  readonly encoder: BlockEncoder;
  readonly codec: Codec;
  readonly sync: Uint8Array;
  readonly signal: AbortSignal | undefined;
}

/** Writing to the file shares Node's threads with compressing, so twice the usual number keeps them busy. */
const MAX_STEPS = 2 * BLOCKS_IN_FLIGHT;

const DONE = Promise.resolve();

export function createFileWriter(target: Target): FileWriter {
  const { handle, encoder, signal } = target;
  let { size } = target;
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
    if (failure) throw failure;
  }

  function endBlock(): void {
    const block = encoder.take();
    if (block.count === 0) return;
    const sealing = sealBlock(block, target.codec, target.sync);
    sealing.catch(() => {});
    enqueue(async () => append(await sealing));
  }

  async function append(bytes: Uint8Array): Promise<void> {
    try {
      await handle.writeFile(bytes);
      size += bytes.length;
    } catch (error) {
      // A full disk takes part of a block. Without that part, the file is still valid.
      await handle.truncate(size).catch(() => {});
      throw error;
    }
  }

  function checkUsable(): void {
    if (failure) throw failure;
    if (closing) throw new AvroError('CLOSED', 'the writer is closed');
  }

  /** Returns a promise only when the caller should wait, which saves one for nearly every value. */
  function add(value: unknown): Promise<void> | undefined {
    checkUsable();
    if (!encoder.add(value)) return undefined;
    endBlock();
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
    endBlock();
    closing = (steps.at(-1) ?? DONE).then(async () => {
      await handle.close().catch((error: unknown) => (failure ??= toAvroError(error, 'IO_FAILED')));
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
    async flush({ durable = false } = {}) {
      checkUsable();
      endBlock();
      if (durable) enqueue(() => makeDurable(target));
      await waitFor(steps.at(-1));
    },
  };
}

/** A new file's name is only safe once its directory is synced too. Windows cannot do that. */
async function makeDurable({ handle, path }: Target): Promise<void> {
  await handle.sync();
  const directory = await open(
    dirname(typeof path === 'string' ? path : fileURLToPath(path)),
  ).catch(() => {});
  await directory?.sync().catch(() => {});
  await directory?.close();
}
