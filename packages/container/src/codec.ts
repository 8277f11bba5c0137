import type { AvroError } from '@avrokit/schema';
import { concatBytes } from '@avrokit/schema/internal/bytes';
import { limitError } from '@avrokit/schema/internal/options';

/** Compresses the blocks of a file. Several calls may be under way at once. */
export interface Codec {
  /** The value of `avro.codec` in a file's header. */
  readonly name: string;
  compress(block: Uint8Array): Uint8Array | Promise<Uint8Array>;
  /** Must give up, with `blockTooLargeError`, before it holds much more than `maxBytes`. */
  decompress(block: Uint8Array, maxBytes: number): Uint8Array | Promise<Uint8Array>;
}

/** For a codec to throw when a block holds more than `maxBytes`. */
export function blockTooLargeError(maxBytes: number): AvroError {
  return limitError('the size of a block', 'maxBlockBytes', maxBytes);
}

/** For a codec that decompresses piece by piece: `add` throws once there are more than `maxBytes`. */
export function collectOutput(maxBytes: number): {
  add: (piece: Uint8Array) => void;
  finish: () => Uint8Array;
} {
  const pieces: Uint8Array[] = [];
  let size = 0;
  return {
    add(piece) {
      if ((size += piece.length) > maxBytes) throw blockTooLargeError(maxBytes);
      pieces.push(piece);
    },
    finish: () => (pieces.length === 1 ? pieces[0]! : concatBytes(pieces)),
  };
}
