import { createRequire } from 'node:module';
import { type Codec, collectOutput, deflate, type DeflateOptions } from '@avrokit/container';
import { AvroError } from '@avrokit/schema';
import { warnOnce } from '@avrokit/schema/internal/errors';

/**
 * The parts of zlib-sync that we use. The types are declared here because the package is not
 * installed where it cannot be compiled.
 */
interface ZlibSync {
  readonly Inflate: new (options: { windowBits: number; chunkSize: number }) => {
    readonly err: number;
    readonly msg: string | null;
    readonly result: Buffer | null;
    push(input: Buffer, flush: number): void;
  };
  readonly Z_OK: number;
  readonly Z_STREAM_END: number;
  readonly Z_SYNC_FLUSH: number;
  readonly Z_FINISH: number;
}

/**
 * zlib-sync stops when its input is used up, even if more output is pending. Padding the input
 * prevents that.
 */
const PADDING = Buffer.alloc(16, 0xff);
/**
 * zlib-sync has no limit on its output, so the input is pushed in slices. Deflate expands a slice
 * at most 1,032 times.
 */
const SLICE_BYTES = 48 * 1024;
const CHUNK_BYTES = 72 * 1024;
const RAW_DEFLATE = -15;

/**
 * A deflate codec that inflates on the calling thread with zlib-sync, and deflates with node:zlib.
 */
export function zlibSyncDeflate(options?: DeflateOptions): Codec {
  const zlib = load();
  if (!zlib) return deflate(options);
  return { ...deflate(options), decompress: (block, maxBytes) => inflate(zlib, block, maxBytes) };
}

function load(): ZlibSync | undefined {
  try {
    // In the CommonJS build, this module has no import.meta.
    return createRequire(import.meta.url || __filename)('zlib-sync') as ZlibSync;
  } catch {
    const advice =
      'It needs a C++ compiler to install; in a bundle, mark it external and install it beside the bundle.';
    warnOnce('zlib-sync', () => `zlib-sync did not load, so node:zlib inflates instead. ${advice}`);
    return undefined;
  }
}

function inflate(zlib: ZlibSync, block: Uint8Array, maxBytes: number): Uint8Array {
  const input = Buffer.concat([block, PADDING]);
  const inflater = new zlib.Inflate({ windowBits: RAW_DEFLATE, chunkSize: CHUNK_BYTES });
  const output = collectOutput(maxBytes);
  for (let start = 0; inflater.err !== zlib.Z_STREAM_END; start += SLICE_BYTES) {
    // The padding is always pushed with the last slice of data. When one push finishes the stream,
    // zlib also does not allocate its 32 KiB window, which zlib-sync would never free.
    const isLast = start + SLICE_BYTES >= block.length;
    const slice = input.subarray(start, isLast ? input.length : start + SLICE_BYTES);
    inflater.push(slice, isLast ? zlib.Z_FINISH : zlib.Z_SYNC_FLUSH);
    if (inflater.err < zlib.Z_OK || (isLast && inflater.err !== zlib.Z_STREAM_END)) {
      throw new AvroError(
        'INVALID_DATA',
        `invalid deflate data: ${inflater.msg ?? 'it is cut short'}`,
      );
    }
    output.add(inflater.result!);
  }
  return output.finish();
}
