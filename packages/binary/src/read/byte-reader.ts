import { AvroError } from '@avrokit/schema';
import {
  describeValue,
  isBytes,
  isDetached,
  limitError,
  MAX_SHORT_LENGTH,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal';
import { copyBytes, viewBytes } from './copy-bytes.js';
import { decodeKey, MAX_CACHED_KEY_BYTES } from './keys.js';
import { doubleAt, floatAt, wideLong } from './numbers.js';
import { DEFAULT_SETTINGS, type ReadOptions, settingsOf } from './read-options.js';
import { decodeLatin1, decodeUtf8, hasLatin1, isAscii } from './text.js';

/**
 * ASCII strings are sliced from a window of this many bytes, so one native call serves several of
 * them. A slice keeps its window alive, which is why the window is small.
 */
const WINDOW_BYTES = 512;
/** A short string opens a window only if so much input follows that others are likely to share it. */
const MIN_SHARED_WINDOW_BYTES = 128;

const READER_OPTIONS = { limits: true, invalidUtf8: true, copyBytes: true, offset: true } as const;
/** A cursor over bytes that reads Avro's primitives. The bytes must not change while it is in use. */
export class ByteReader {
  /** The input. */
  readonly bytes: Uint8Array;
  /** Where the next read starts. You may move it. */
  offset = 0;
  /** How many values that take no bytes the latest value held. */
  emptyValues = 0;
  /** @internal */
  settings = DEFAULT_SETTINGS;
  #window = '';
  #windowStart = 0;
  #windowEnd = 0;

  constructor(bytes: Uint8Array, options?: ReadOptions & { readonly offset?: number }) {
    this.bytes = bytes instanceof Uint8Array ? bytes : checkBytes(bytes);
    if (options) this.#takeOptions(options);
  }

  #takeOptions(options: ReadOptions): void {
    warnOfUnknownOptions('ByteReader', options, READER_OPTIONS);
    this.configure(options);
  }

  /** @internal Takes its own options out of a wider set. */
  configure(options: ReadOptions & { offset?: number } = {}): this {
    const { offset = 0 } = options;
    this.settings = settingsOf(options);
    if (!Number.isInteger(offset) || offset < 0 || offset > this.bytes.length) {
      throw new AvroError('INVALID_ARGUMENT', `the offset ${offset} is outside the bytes`);
    }
    this.offset = offset;

    return this;
  }

  /** The number of bytes left. */
  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  /** Reads one byte as a `boolean`. Any but 0 and 1 is an error. */
  readBoolean(): boolean {
    const byte = this.bytes[this.skip(1)]!;
    if (byte > 1) throw this.#invalid(`expected a boolean, got the byte ${byte}`, this.offset - 1);
    return byte === 1;
  }

  /** Reads a zig-zag varint as an `int`. One that does not fit 32 bits is an error. */
  readInt(): number {
    const bits = this.#readWord();
    return bits >= 0 ? (bits >> 1) ^ -(bits & 1) : this.#finishInt(~bits);
  }

  #finishInt(low: number): number {
    const offset = this.offset - 4;
    const long = this.#continueLong(low);
    if (long !== (Number(long) | 0)) throw this.#invalid(`${long} does not fit an int`, offset);
    return long | 0;
  }

  /** Reads a `long`: a number if that is exact, and otherwise a bigint. */
  readLong(): number | bigint {
    const bits = this.#readWord();
    return bits >= 0 ? (bits >> 1) ^ -(bits & 1) : this.#continueLong(~bits);
  }

  /** Reads up to four bytes of a varint: 28 bits, a small integer. They come inverted if it goes on. */
  #readWord(): number {
    const { bytes, offset } = this;
    // Past the end a byte is undefined. That fails every test below, so one bounds check is enough.
    let byte = bytes[offset]!;
    if (byte < 0x80) {
      this.offset = offset + 1;
      return byte;
    }
    let bits = byte & 0x7f;
    byte = bytes[offset + 1]!;
    if (byte < 0x80) {
      this.offset = offset + 2;
      return bits | (byte << 7);
    }
    bits |= (byte & 0x7f) << 7;
    byte = bytes[offset + 2]!;
    if (byte < 0x80) {
      this.offset = offset + 3;
      return bits | (byte << 14);
    }
    bits |= (byte & 0x7f) << 14;
    byte = bytes[this.skip(4) + 3]!;
    bits |= (byte & 0x7f) << 21;
    return byte < 0x80 ? bits : ~bits;
  }

  /** Up to 2^53, a long is put together from two small integers, with no bigint. */
  #continueLong(low: number): number | bigint {
    const high = this.#readWord();
    if (high >>> 25 !== 0)
      return high >= 0 ? wideLong(low, high, 0) : wideLong(low, ~high, this.#readTopBits());
    const half = high * 2 ** 27 + (low >> 1);
    return low & 1 ? -half - 1 : half;
  }

  /** Reads the ninth and tenth bytes, which hold the top 8 bits. */
  #readTopBits(): number {
    const ninth = this.bytes[this.skip(1)]!;
    const tenth = ninth < 0x80 ? 0 : this.bytes[this.skip(1)]!;
    if (tenth > 1) throw this.#invalid('a varint does not fit 64 bits', this.offset - 10);
    return (ninth & 0x7f) | (tenth << 7);
  }

  /** Reads four little-endian bytes as a `float`. */
  readFloat(): number {
    return floatAt(this.bytes, this.skip(4));
  }

  /** Reads eight little-endian bytes as a `double`. */
  readDouble(): number {
    return doubleAt(this.bytes, this.skip(8));
  }

  /** Reads the length before a `string` or `bytes`, and checks that so many bytes remain. */
  readLength(): number {
    const { bytes, offset } = this;
    const byte = bytes[offset]!;
    if ((byte & 0x81) !== 0 || offset + (byte >> 1) >= bytes.length) return this.#readWideLength();
    this.offset = offset + 1;
    return byte >> 1;
  }

  #readWideLength(): number {
    const { offset } = this;
    const length = this.readLong();
    if (length < 0) throw this.#invalid(`a length of ${length} is negative`, offset);
    if (length > this.remaining) throw this.#truncated(`a length of ${length}`, offset);
    return length as number;
  }

  /** Reads `bytes`, as a copy unless `copyBytes` is false. */
  readBytes(): Uint8Array {
    return this.readFixed(this.readLength());
  }

  /** Reads a `fixed`, as a copy unless `copyBytes` is false. */
  readFixed(size: number): Uint8Array {
    return (this.settings.copiesBytes ? copyBytes : viewBytes)(this.bytes, this.skip(size), size);
  }

  /** Reads a length and so many bytes of UTF-8. Invalid text is an error, unless it is to be replaced. */
  readString(): string {
    return this.#readText(this.readLength());
  }

  /** @internal */
  readKey(): string {
    const length = this.readLength();
    const isCacheable = length > 0 && length <= MAX_CACHED_KEY_BYTES;
    const key = isCacheable ? decodeKey(this.bytes, this.offset, length) : undefined;
    if (key === undefined) return this.#readText(length);
    this.offset += length;
    return key;
  }

  #readText(length: number): string {
    const { bytes, offset: start } = this;
    const end = (this.offset = start + length);

    const isInWindow = start >= this.#windowStart && end <= this.#windowEnd;
    const repaysWindow =
      length > MAX_SHORT_LENGTH || bytes.length - start >= MIN_SHARED_WINDOW_BYTES;
    if ((isInWindow || (hasLatin1 && repaysWindow)) && isAscii(bytes, start, end)) {
      if (!isInWindow) {
        this.#windowEnd = Math.min(start + Math.max(length, WINDOW_BYTES), bytes.length);
        this.#window = decodeLatin1(bytes, start, this.#windowEnd);
        this.#windowStart = start;
      }
      return this.#window.substring(start - this.#windowStart, end - this.#windowStart);
    }
    const text = decodeUtf8(bytes, start, end, this.settings.replacesInvalidUtf8);
    if (text !== undefined) return text;
    throw this.#invalid("invalid UTF-8; pass invalidUtf8: 'replace' to read it anyway", start);
  }

  /** Reads the index of one of an enum's `count` symbols, or of a union's branches. */
  readIndex(count: number): number {
    const index = this.readInt();
    if (index >>> 0 >= count) throw this.#badIndex(index, count);
    return index;
  }

  #badIndex(index: number, count: number): AvroError {
    const reason = `the index ${index} is out of range: there are ${count} choices`;
    return this.#invalid(reason, this.offset - 1);
  }

  /**
   * Reads the head of a block of an array or map, and returns its number of items: 0 at the end.
   * Pass true if the items take no bytes, so that the count is held to a limit, not to the input.
   */
  readBlockCount(areItemsEmpty = false): number {
    const { offset } = this;
    if (this.bytes[offset] === 0) {
      this.offset++;
      return 0;
    }
    let count = Number(this.readLong());
    if (count < 0) {
      count = -count;
      this.readLength();
    }
    if (areItemsEmpty) this.countEmptyValues(count);
    else if (count > this.remaining) throw this.#truncated(`a count of ${count}`, offset);
    return count;
  }

  /** Moves past `size` bytes, and returns the offset at which they start. */
  skip(size: number): number {
    const { offset } = this;
    if (offset + size > this.bytes.length) throw this.#truncated();
    this.offset = offset + size;
    return offset;
  }

  /** Adds to `emptyValues`, and holds the sum to `limits.maxEmptyValues`. */
  countEmptyValues(count: number): void {
    const { maxEmptyValues } = this.settings;
    if ((this.emptyValues += count) <= maxEmptyValues) return;
    const what = 'the number of values that take no bytes';
    throw limitError(what, 'maxEmptyValues', maxEmptyValues, this.offset);
  }

  /** Refuses to enter a record, array or map that already has `limits.maxDepth` levels around it. */
  checkDepth(depth: number): void {
    const { maxDepth } = this.settings;
    if (depth >= maxDepth) throw limitError('the nesting', 'maxDepth', maxDepth, this.offset);
  }

  #invalid(reason: string, offset = this.offset): AvroError {
    return new AvroError('INVALID_DATA', `${reason} (at byte ${offset})`, { offset });
  }

  #truncated(what = 'a value', offset = this.offset): AvroError {
    if (isDetached(this.bytes)) return new AvroError('INVALID_ARGUMENT', 'the bytes are detached');
    const reason = `${what} at byte ${offset} runs past the end of the ${this.bytes.length} bytes`;
    return new AvroError('TRUNCATED', reason, { offset });
  }
}

function checkBytes(bytes: unknown): Uint8Array {
  if (isBytes(bytes)) return bytes;
  throw new AvroError('INVALID_ARGUMENT', `expected a Uint8Array, got ${describeValue(bytes)}`);
}
