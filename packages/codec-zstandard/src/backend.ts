import { collectOutput } from '@avrokit/container';
import { AvroError } from '@avrokit/schema';
import { Decompress } from 'fzstd';
import type { Frame } from './frames.js';

export const compressFrame: (block: Uint8Array, level: number) => Promise<Uint8Array> = () =>
  Promise.reject(new AvroError('UNSUPPORTED_CODEC', 'zstandard can only be written in Node'));

/** Decompresses in plain JavaScript, so it works where WebAssembly is forbidden. */
export function decompressFrame(frame: Frame, maxBytes: number): Uint8Array | Promise<Uint8Array> {
  const output = collectOutput(maxBytes);
  let size = 0;
  new Decompress((piece) => {
    output.add(piece);
    size += piece.length;
    if (Math.min(size, frame.windowSize) <= MAX_DISTANCE) return;
    throw new AvroError(
      'UNSUPPORTED_CODEC',
      'a zstandard block and its window both pass 32 MiB, which only Node can read',
    );
  }).push(frame.bytes, true);
  return output.finish();
}

/** fzstd says that it may misread a match that reaches further back than this. */
const MAX_DISTANCE = 2 ** 25;
