/**
 * Parses the structure of zstandard frames (RFC 8878, section 3.1) before a library decodes them.
 * The libraries allocate whatever size a header claims, and they differ in how they treat truncated
 * data and multiple frames.
 */
import { AvroError } from '@avrokit/schema';

export interface Frame {
  readonly bytes: Uint8Array;
  /** The uncompressed size that the header declares. Streaming writers, such as Java's, omit it. */
  readonly contentSize: number | undefined;
  /** An upper bound on the uncompressed size. */
  readonly bound: number;
  /** The number of bytes of history that a streaming decoder must keep. */
  readonly windowSize: number;
}

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a50;
const MAX_BLOCK_CONTENT = 128 * 1024;
const RUN_BLOCK = 1;
const COMPRESSED_BLOCK = 2;

export function* splitFrames(bytes: Uint8Array): Generator<Frame> {
  let offset = 0;

  function skip(size: number): void {
    if ((offset += size) > bytes.length) throw invalid('it is cut short');
  }

  function read(size: number): number {
    skip(size);
    return bytes.subarray(offset - size, offset).reduceRight((sum, byte) => sum * 256 + byte, 0);
  }

  function readBlocks(): number {
    for (let bound = 0; ;) {
      const header = read(3);
      const type = (header >> 1) & 3;
      const size = header >> 3;
      skip(type === RUN_BLOCK ? 1 : size);
      bound += type === COMPRESSED_BLOCK ? MAX_BLOCK_CONTENT : size;
      if (header & 1) return bound;
    }
  }

  while (offset < bytes.length) {
    const start = offset;
    const magic = read(4);
    if (magic >>> 4 === SKIPPABLE_MAGIC >>> 4) {
      skip(read(4));
      continue;
    }
    if (magic !== MAGIC) throw invalid('a frame does not start with the magic number');
    const flags = read(1);
    const isOneSegment = (flags & 0x20) !== 0;
    const window = isOneSegment ? undefined : read(1);
    skip([0, 1, 2, 4][flags & 3]!);
    const sizeBytes = [+isOneSegment, 2, 4, 8][flags >> 6]!;
    const contentSize = sizeBytes > 0 ? read(sizeBytes) + (sizeBytes === 2 ? 256 : 0) : undefined;
    const bound = readBlocks();
    if (flags & 4) skip(4);
    if ((contentSize ?? 0) > bound) throw invalid('a frame cannot hold the size that it claims');
    const windowSize =
      window === undefined ? contentSize! : 2 ** (7 + (window >> 3)) * (8 + (window & 7));
    yield {
      bytes: bytes.subarray(start, offset),
      contentSize,
      bound: contentSize ?? bound,
      windowSize,
    };
  }
}

/** A smaller window would also reduce the maximum size of a block. */
const MIN_WINDOW_LOG = 17;
const WINDOW_OFFSET = 5;

/**
 * Shrinks the window that a frame declares. A streaming writer declares its whole window, up to
 * gigabytes, however little it writes. Some decoders allocate that much, and others reject the
 * frame. No match can refer to data before the start of the content, so the window only needs to
 * cover `maxBytes` or the frame's bound, whichever is smaller.
 */
export function withSmallestWindow(frame: Frame, maxBytes: number): Frame {
  const log = Math.max(Math.ceil(Math.log2(Math.min(frame.bound, maxBytes))), MIN_WINDOW_LOG);
  if (frame.windowSize <= 2 ** log) return frame;
  const bytes = new Uint8Array(frame.bytes);
  bytes[WINDOW_OFFSET] = (log - 10) << 3;
  return { ...frame, bytes, windowSize: 2 ** log };
}

function invalid(reason: string): AvroError {
  return new AvroError('INVALID_DATA', `invalid zstandard data: ${reason}`);
}
