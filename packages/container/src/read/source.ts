import { AvroError } from '@avrokit/schema';
import { isBytes } from '@avrokit/schema/internal/bytes';
import { describeValue } from '@avrokit/schema/internal/errors';
import { tagOf } from '@avrokit/schema/internal/objects';
import { openIterator } from '../iterators.js';

/** A file whose parts can be fetched by position, as with HTTP ranges or an object store. */
export interface RangedSource {
  /** The size of the whole file. */
  readonly size: number;
  /**
   * Returns the bytes from `start` up to, but not including, `end`. It may return fewer bytes, but
   * must return at least one.
   */
  read(start: number, end: number): Uint8Array | Promise<Uint8Array>;
  /** Called once, when reading ends for any reason. */
  close?(): void | Promise<void>;
}

/** Where a file's bytes come from. A Node stream is an AsyncIterable. */
export type Source =
  | Uint8Array
  | ArrayBuffer
  | Blob
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array>
  | Iterable<Uint8Array>
  | RangedSource;

/** A common interface for every kind of source. */
export interface Chunks {
  /** Whether `next` can read from any position. If not, `next` ignores its argument. */
  readonly isSeekable: boolean;
  /** The size of the file, if that is known. */
  readonly size?: number;
  /** Set if the source is a single array, which can be read without copying. */
  readonly whole?: Uint8Array;
  next(position: number): Promise<IteratorResult<unknown, unknown>>;
  close(): unknown;
}

/**
 * The first read is small, in case only the header is needed. The size then doubles with each read,
 * up to a maximum that is efficient over HTTP.
 */
const FIRST_READ_BYTES = 64 * 1024;
const MAX_READ_BYTES = 1024 * 1024;

export function chunksOf(source: Source): Chunks {
  if (tagOf(source) === 'ArrayBuffer') return chunksOf(new Uint8Array(source as ArrayBuffer));
  if (isBytes(source)) {
    return {
      ...fromRanges({ size: source.length, read: (start) => source.subarray(start) }),
      whole: source,
    };
  }
  if (typeof source === 'object' && source !== null) {
    if ('getReader' in source || Symbol.asyncIterator in source || Symbol.iterator in source) {
      return { isSeekable: false, ...openIterator(source) };
    }
    if ('arrayBuffer' in source && 'slice' in source) {
      const read = async (start: number, end: number): Promise<Uint8Array> =>
        new Uint8Array(await source.slice(start, end).arrayBuffer());
      return fromRanges({ size: source.size, read });
    }
    if ('read' in source && Number.isSafeInteger(source.size)) return fromRanges(source);
  }
  const expected = 'bytes, a Blob, a stream or a RangedSource (for a path, use openFile)';
  throw new AvroError('INVALID_ARGUMENT', `expected ${expected}, got ${describeValue(source)}`);
}

function fromRanges(source: RangedSource): Chunks {
  const { size } = source;
  let step = FIRST_READ_BYTES;
  return {
    isSeekable: true,
    size,
    async next(start) {
      if (start >= size) return { done: true, value: undefined };
      const end = Math.min(start + step, size);
      step = Math.min(2 * step, MAX_READ_BYTES);
      const value = await source.read(start, end);
      if (isBytes(value) && (value.length === 0 || value.length > end - start)) {
        const reason = `the source gave ${value.length} bytes for the range ${start} to ${end}`;
        throw new AvroError('IO_FAILED', reason, { offset: start });
      }
      return { value };
    },
    close: () => source.close?.(),
  };
}
