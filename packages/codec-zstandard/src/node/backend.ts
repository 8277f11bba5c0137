import { constants } from 'node:buffer';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { blockTooLargeError } from '@avrokit/container';
import type * as Wasm from '@bokuweb/zstd-wasm';
import { decompressFrame as decompressInJavaScript } from '../backend.js';
import type { Frame } from '../frames.js';

type NodeCodec = (
  input: Uint8Array,
  options: object,
  done: (error: unknown, output: Uint8Array) => void,
) => void;

/**
 * Node has these functions from 22.15, and runs them on other threads. Older versions use
 * WebAssembly.
 */
const { zstdCompress, zstdDecompress } = zlib as {
  zstdCompress?: NodeCodec;
  zstdDecompress?: NodeCodec;
};

const ZSTD_C_COMPRESSION_LEVEL = 100;
/**
 * Raises ZSTD_d_windowLogMax from its default of 27. That is safe because the limit on a block's
 * size has already bounded the window.
 */
const ANY_WINDOW = { 100: 30 };
const DESTINATION_TOO_SMALL = /code -70$/;

let loading: Promise<typeof Wasm | undefined> | undefined;

/**
 * This library reads its WebAssembly from a file. In a bundle that fails, and the result is
 * undefined.
 */
function loadWasm(): Promise<typeof Wasm | undefined> {
  loading ??= importUnbundled<typeof Wasm>('@bokuweb/zstd-wasm')
    .then(async (wasm) => {
      await wasm.init();
      return wasm;
    })
    .catch(() => undefined);
  return loading;
}

/** The fallback for a bundle. This library embeds its WebAssembly, but takes 2.6 times as long. */
async function compressInBundle(block: Uint8Array, level: number): Promise<Uint8Array> {
  const { Zstd } = await import('@hpcc-js/wasm-zstd');
  return (await Zstd.load()).compress(block, level);
}

export async function compressFrame(block: Uint8Array, level: number): Promise<Uint8Array> {
  if (!zstdCompress)
    return (await loadWasm())?.compress(block, level) ?? compressInBundle(block, level);
  const params = { [ZSTD_C_COMPRESSION_LEVEL]: level };
  return promisify(zstdCompress)(block, { params, pledgedSrcSize: block.length });
}

export async function decompressFrame(frame: Frame, maxBytes: number): Promise<Uint8Array> {
  const { bytes, bound } = frame;
  const wasm = zstdDecompress ? undefined : await loadWasm();
  if (!zstdDecompress && !wasm) return decompressInJavaScript(frame, maxBytes);
  const capacity = Math.max(1, Math.min(bound, Math.floor(maxBytes), constants.MAX_LENGTH));
  try {
    if (!zstdDecompress) return wasm!.decompress(bytes, { defaultHeapSize: capacity });
    const chunkSize = Math.max(Math.min(capacity + 1, 1024 * 1024), zlib.constants.Z_MIN_CHUNK);
    return await promisify(zstdDecompress)(bytes, {
      maxOutputLength: capacity,
      chunkSize,
      params: ANY_WINDOW,
    });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const isFull = code === 'ERR_BUFFER_TOO_LARGE' || DESTINATION_TOO_SMALL.test(message);
    if (isFull && bound > maxBytes) throw blockTooLargeError(maxBytes);
    // The WebAssembly library says "compress" even when decompression failed.
    throw new Error(message.replace('Failed to compress with', 'error'), { cause: error });
  }
}

/**
 * The name is in a variable, so a bundler leaves the package out instead of failing on its missing
 * file.
 */
async function importUnbundled<Module>(name: string): Promise<Module> {
  const loaded = (await import(/* webpackIgnore: true */ /* @vite-ignore */ name)) as {
    default?: Module;
  };
  return loaded.default ?? (loaded as Module);
}
