import { constants } from 'node:buffer';
import { promisify } from 'node:util';
import * as zlib from 'node:zlib';
import { blockTooLargeError } from '../codec.js';

/** Below this size, sending a block to another thread takes longer than processing it here. */
const MIN_THREADED_BYTES = 1024;

/**
 * After zlib fills an output chunk, it waits for the main thread, which may be busy decoding. So a
 * chunk should hold a whole block. 72 KiB is enough for a block of the default size.
 */
const USUAL_CHUNK_BYTES = 72 * 1024;
const MAX_CHUNK_BYTES = 4 * 1024 * 1024;

const deflateOnThread = promisify(zlib.deflateRaw);
const inflateOnThread = promisify(zlib.inflateRaw);

export function deflateRaw(block: Uint8Array, level: number): Uint8Array | Promise<Uint8Array> {
  const options = { level, chunkSize: Math.min(block.length + 1024, MAX_CHUNK_BYTES) };
  return (block.length < MIN_THREADED_BYTES ? zlib.deflateRawSync : deflateOnThread)(
    block,
    options,
  );
}

export async function inflateRaw(block: Uint8Array, maxBytes: number): Promise<Uint8Array> {
  const maxOutputLength = Math.max(1, Math.min(Math.floor(maxBytes), constants.MAX_LENGTH));
  const chunkSize =
    block.length < USUAL_CHUNK_BYTES
      ? USUAL_CHUNK_BYTES
      : Math.min(4 * block.length, MAX_CHUNK_BYTES);
  try {
    if (block.length < MIN_THREADED_BYTES) return zlib.inflateRawSync(block, { maxOutputLength });
    return await inflateOnThread(block, { maxOutputLength, chunkSize });
  } catch (error) {
    const isTooLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw isTooLarge ? blockTooLargeError(maxBytes) : error;
  }
}
