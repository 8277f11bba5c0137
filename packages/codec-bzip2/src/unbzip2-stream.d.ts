/** Types for the package's decoder. Unlike its stream wrapper, the decoder uses no Node API. */
declare module 'unbzip2-stream/lib/bzip2.js' {
  import type { BitReader } from 'unbzip2-stream/lib/bit_iterator.js';

  const bzip2: {
    /** Reads a stream's header, and returns its block size in units of 100,000 bytes. */
    header(bits: BitReader): number;
    /** Decodes one block and returns the running checksum, or null at the end of the stream. */
    decompress(
      bits: BitReader,
      emit: (byte: number) => void,
      work: Int32Array,
      workSize: number,
      checksum: number,
    ): number | null;
  };
  export default bzip2;
}

declare module 'unbzip2-stream/lib/bit_iterator.js' {
  export interface BitReader {
    readonly bytesRead: number;
  }
  export default function bitIterator(nextChunk: () => Uint8Array): BitReader;
}
