import { type Codec, collectOutput } from '@avrokit/container';
import { AvroError } from '@avrokit/schema';
import bitIterator from 'unbzip2-stream/lib/bit_iterator.js';
import decoder from 'unbzip2-stream/lib/bzip2.js';

const PIECE_BYTES = 64 * 1024;
const BLOCK_UNIT = 100_000;

/**
 * The bzip2 codec. It is read-only, because no library that writes bzip2 is a suitable dependency.
 */
export function bzip2(): Codec {
  return { name: 'bzip2', compress, decompress };
}

function compress(): never {
  const reason = 'the bzip2 codec is read-only; write with deflate, snappy, zstandard or xz';
  throw new AvroError('UNSUPPORTED_CODEC', reason);
}

function decompress(block: Uint8Array, maxBytes: number): Uint8Array {
  const output = collectOutput(maxBytes);
  let piece = new Uint8Array(PIECE_BYTES);
  let used = 0;
  decodeStreams(block, (byte) => {
    piece[used++] = byte;
    if (used < PIECE_BYTES) return;
    output.add(piece);
    piece = new Uint8Array(PIECE_BYTES);
    used = 0;
  });
  output.add(piece.subarray(0, used));
  return output.finish();
}

function decodeStreams(block: Uint8Array, emit: (byte: number) => void): void {
  const chunks = [block];
  const bits = bitIterator(() => chunks.pop() ?? fail('it is cut short'));
  try {
    do {
      const work = new Int32Array(BLOCK_UNIT * decoder.header(bits));
      let checksum: number | null = 0;
      while (checksum !== null)
        checksum = decoder.decompress(bits, emit, work, work.length, checksum);
    } while (bits.bytesRead < block.length);
  } catch (error) {
    // The library's own error messages are jokes, so they are replaced.
    throw error instanceof AvroError ? error : fail('it is damaged', error);
  }
}

function fail(reason: string, cause?: unknown): never {
  throw new AvroError('INVALID_DATA', `invalid bzip2 data: ${reason}`, { cause });
}
