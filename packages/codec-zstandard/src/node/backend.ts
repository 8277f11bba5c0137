import { constants } from 'node:buffer';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { blockTooLargeError } from '@avrokit/container';
import type * as Wasm from '@bokuweb/zstd-wasm';
import type { Frame } from '../frames.js';

type NodeCodec = (
  input: Uint8Array,
  options: object,
  done: (error: unknown, output: Uint8Array) => void,
) => void;

/** Node has these from 22.15, and runs them on other threads. Before that, WebAssembly serves. */
const { zstdCompress, zstdDecompress } = zlib as {
  zstdCompress?: NodeCodec;
  zstdDecompress?: NodeCodec;
};

const ZSTD_C_COMPRESSION_LEVEL = 100;
const DESTINATION_TOO_SMALL = /code -70$/;

let loading: Promise<typeof Wasm> | undefined;

function loadWasm(): Promise<typeof Wasm> {
  return (loading ??= import('@bokuweb/zstd-wasm').then(async (wasm) => {
    await wasm.init();
    return wasm;
  }));
}

export async function compressFrame(block: Uint8Array, level: number): Promise<Uint8Array> {
  if (!zstdCompress) return (await loadWasm()).compress(block, level);
  const params = { [ZSTD_C_COMPRESSION_LEVEL]: level };
  return promisify(zstdCompress)(block, { params, pledgedSrcSize: block.length });
}

export async function decompressFrame(
  { bytes, bound }: Frame,
  maxBytes: number,
): Promise<Uint8Array> {
  const capacity = Math.max(1, Math.min(bound, Math.floor(maxBytes), constants.MAX_LENGTH));
  try {
    if (!zstdDecompress) return (await loadWasm()).decompress(bytes, { defaultHeapSize: capacity });
    const chunkSize = Math.max(Math.min(capacity + 1, 1024 * 1024), zlib.constants.Z_MIN_CHUNK);
    return await promisify(zstdDecompress)(bytes, { maxOutputLength: capacity, chunkSize });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const isFull = code === 'ERR_BUFFER_TOO_LARGE' || DESTINATION_TOO_SMALL.test(message);
    if (isFull && bound > maxBytes) throw blockTooLargeError(maxBytes);
    // The WebAssembly library says "compress" whichever way it failed.
    throw new Error(message.replace('Failed to compress with', 'error'), { cause: error });
  }
}
