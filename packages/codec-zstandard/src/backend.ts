import { blockTooLargeError, collectOutput } from '@avrokit/container';
import { AvroError } from '@avrokit/schema';
import { Decompress } from 'fzstd';
import type { Frame } from './frames.js';

export const compressFrame: (block: Uint8Array, level: number) => Promise<Uint8Array> = () =>
  Promise.reject(new AvroError('UNSUPPORTED_CODEC', 'zstandard can only be written in Node'));

/** Plain JavaScript, so it needs no permission for WebAssembly. */
export function decompressFrame(frame: Frame, maxBytes: number): Uint8Array | Promise<Uint8Array> {
  // The library allocates the window before it has read any data.
  if (frame.windowSize > Math.max(maxBytes, MAX_USUAL_WINDOW)) throw blockTooLargeError(maxBytes);
  const output = collectOutput(maxBytes);
  new Decompress(output.add).push(frame.bytes, true);
  return output.finish();
}

/** The window that the format asks every decoder to support, however small the content. */
const MAX_USUAL_WINDOW = 8 * 1024 * 1024;
