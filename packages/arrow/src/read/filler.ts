import { ByteReader, type ReadOptions } from '@avrokit/binary';
import { concatBytes } from '@avrokit/schema/internal/bytes';
import type { Column } from './column.js';
import { unusual } from './column-step.js';
import { mayRepeat } from './repeated-keys.js';
import { isUtf8 } from './utf8.js';

/** From this many bytes on, a native copy repays the view that it needs. */
const MIN_NATIVE_COPY_BYTES = 128;

/** The top bit of each byte of a word: in a varint it says that more follows, and in text that it is not ASCII. */
const TOP_BITS = 0x80808080 | 0;

/** Room after a block, so that whole words can be read up to its last byte. */
const SLACK_BYTES = 8;

/**
 * Moves single values from one block into columns. Each method takes a position and returns the next, so
 * that it stays in a local variable. It may run past the end, which the caller of `runSteps` checks.
 */
export class Filler {
  readonly reader: ByteReader;
  readonly bytes: Uint8Array;
  readonly view: DataView;

  constructor(
    data: Uint8Array,
    options: ReadOptions,
    /** Set for bytes that an encoder has just made, in which no key repeats. */
    readonly areKeysDistinct: boolean,
  ) {
    // A block is mostly a view that has other bytes after it, and then needs no copy.
    const hasSlack = data.byteOffset + data.length + SLACK_BYTES <= data.buffer.byteLength;
    const { buffer, byteOffset } = hasSlack
      ? data
      : concatBytes([data, new Uint8Array(SLACK_BYTES)]);
    this.bytes = new Uint8Array(buffer, byteOffset, data.length);
    this.view = new DataView(buffer, byteOffset, data.length + SLACK_BYTES);
    this.reader = new ByteReader(this.bytes, options);
  }

  /** The reader, at a position. */
  readerAt(at: number): ByteReader {
    if (at > this.bytes.length) unusual();
    this.reader.offset = at;
    return this.reader;
  }

  boolean(column: Column, at: number): number {
    const byte = this.view.getUint8(at);
    const index = column.add();
    if (byte > 1) unusual();
    column.slots[index >> 3]! |= byte << (index & 7);
    return at + 1;
  }

  /** A loop over a varint's bytes would be a branch that is hard to predict, so this takes them as a word. */
  int(column: Column, at: number): number {
    const word = this.view.getInt32(at, true);
    const stops = ~word & TOP_BITS;
    const index = column.add();
    if (stops === 0) {
      column.view.setInt32(4 * index, this.readerAt(at).readInt(), true);
      return this.reader.offset;
    }
    const mask = stops ^ ((stops - 1) | 0);
    const zigzag = gather(word & mask);
    column.view.setInt32(4 * index, (zigzag >>> 1) ^ -(zigzag & 1), true);
    return at + bytesIn(mask);
  }

  enum(column: Column, at: number, symbols: readonly number[]): number {
    const end = this.int(column, at);
    const slot = 4 * (column.length - 1);
    const written = column.view.getInt32(slot, true);
    const symbol = written >>> 0 < symbols.length ? symbols[written]! : -1;
    column.view.setInt32(slot, symbol < 0 ? unusual() : symbol, true);
    return end;
  }

  /** In two halves, since a bigint for each would take five times as long. */
  long(column: Column, at: number): number {
    const first = this.view.getInt32(at, true);
    const isShort = (~first & TOP_BITS) !== 0;
    const last = isShort ? first : this.view.getInt32(at + 4, true);
    const stops = ~last & TOP_BITS;
    if (stops === 0) return this.wideLong(column, at);
    const mask = stops ^ ((stops - 1) | 0);
    const low = gather(isShort ? first & mask : first);
    const high = isShort ? 0 : gather(last & mask);
    const sign = -(low & 1);
    const slot = 8 * column.add();
    column.view.setInt32(slot, ((low >>> 1) | (high << 27)) ^ sign, true);
    column.view.setInt32(slot + 4, (high >>> 5) ^ sign, true);
    return at + (isShort ? 0 : 4) + bytesIn(mask);
  }

  /** One of nine or ten bytes, such as a time in nanoseconds. */
  wideLong(column: Column, at: number): number {
    const { view } = this;
    const low = gather(view.getInt32(at, true));
    const high = gather(view.getInt32(at + 4, true));
    const ninth = view.getUint8(at + 8);
    const tenth = ninth > 0x7f ? view.getUint8(at + 9) : 0;
    if (tenth > 1) unusual();
    const sign = -(low & 1);
    const slot = 8 * column.add();
    column.view.setInt32(slot, ((low >>> 1) | (high << 27)) ^ sign, true);
    column.view.setInt32(
      slot + 4,
      ((high >>> 5) | ((ninth & 0x7f) << 23) | (tenth << 30)) ^ sign,
      true,
    );
    return at + (ninth > 0x7f ? 10 : 9);
  }

  float(column: Column, at: number): number {
    const slot = 4 * column.add();
    column.view.setInt32(slot, this.view.getInt32(at, true), true);
    return at + 4;
  }

  double(column: Column, at: number): number {
    const slot = 8 * column.add();
    column.view.setFloat64(slot, this.view.getFloat64(at, true), true);
    return at + 8;
  }

  string(column: Column, at: number): number {
    return this.content(column, at, true);
  }

  binary(column: Column, at: number): number {
    return this.content(column, at, false);
  }

  /** Copying by words also shows whether all is ASCII. The last word may run over, into room that both sides have. */
  content(column: Column, at: number, isText: boolean): number {
    const { bytes, view } = this;
    let size = view.getUint8(at);
    if ((size & 0x81) === 0) {
      size >>= 1;
      at++;
    } else {
      size = this.readerAt(at).readLength();
      at = this.reader.offset;
    }
    const end = at + size;
    if (end > bytes.length) unusual();
    let to = column.addContent(size);
    if (!isText && size >= MIN_NATIVE_COPY_BYTES) {
      column.content.set(bytes.subarray(at, end), to);
      return end;
    }
    const { contentView } = column;
    let bits = 0;
    let from = at;
    for (; from + 4 <= end; from += 4, to += 4) {
      const word = view.getInt32(from, true);
      contentView.setInt32(to, word, true);
      bits |= word;
    }
    const rest = view.getInt32(from, true) & ~(-1 << (8 * (end - from)));
    contentView.setInt32(to, rest, true);
    if (isText && ((bits | rest) & TOP_BITS) !== 0 && !isUtf8(bytes, at, end)) unusual();
    return end;
  }

  /** Adds a list or a map, once its items have been. `first` is the index of the first of them. */
  endCollection(column: Column, first: number, isMap: boolean): number {
    if (isMap && !this.areKeysDistinct && mayRepeat(column.children[0]!.children[0]!, first))
      unusual();
    column.endList();
    return this.reader.offset;
  }
}

/** For bytes that an encoder has just made, which were held to the limits before. */
export function fillerOfEncoded(bytes: Uint8Array): Filler {
  return new Filler(bytes, { limits: { maxEmptyValues: Infinity } }, true);
}

/** The 7 low bits of each byte of a word, side by side. */
function gather(word: number): number {
  return (
    (word & 0x7f) | ((word >>> 1) & 0x3f80) | ((word >>> 2) & 0x1fc000) | ((word >>> 3) & 0xfe00000)
  );
}

function bytesIn(mask: number): number {
  return 4 - (Math.clz32(mask) >> 3);
}
