import type { ByteReader } from '@avrokit/binary';
import type { Column } from './column.js';
import { type Step, unusual } from './step.js';
import { isUtf8 } from './utf8.js';

/** From this many bytes on, a native copy repays the view that it needs. */
const MIN_NATIVE_COPY_BYTES = 128;

/** Up to so many keys, searching a list for each beats a Set. */
const MAX_LISTED_KEYS = 32;

/**
 * Runs steps over one block. The position is a local variable, and the common types are cases of one
 * loop, so that it needs no generated code to be fast. It may run past the end, which its caller checks.
 */
export class Filler {
  readonly #bytes: Uint8Array;
  readonly #view: DataView;

  constructor(
    readonly reader: ByteReader,
    /** Set for bytes that an encoder has just made, in which no key repeats. */
    private readonly areKeysDistinct: boolean,
  ) {
    this.#bytes = reader.bytes;
    this.#view = new DataView(reader.bytes.buffer, reader.bytes.byteOffset, reader.bytes.length);
  }

  /** Gives the position after the values. */
  run(steps: readonly Step[], at: number): number {
    const bytes = this.#bytes;
    for (let i = 0; i < steps.length; i++) {
      const step = steps[i]!;
      const { column, nullByte } = step;
      if (nullByte >= 0) {
        const byte = bytes[at++];
        if (byte === nullByte) {
          column.addNull();
          continue;
        }
        if (byte !== 2 - nullByte) unusual();
      }
      step.union?.addBranch(step.branch);
      switch (step.action) {
        case 'string':
        case 'bytes':
          at = this.#addContent(column, at, step.action === 'string');
          break;
        case 'long':
          at = this.#addLong(column, at);
          break;
        case 'double': {
          const index = column.add();
          column.view.setFloat64(8 * index, this.#view.getFloat64(at, true), true);
          at += 8;
          break;
        }
        case 'int':
        case 'enum': {
          let byte = bytes[at++]!;
          let zigzag = byte & 0x7f;
          for (let shift = 7; byte > 0x7f; shift += 7) {
            byte = bytes[at++]!;
            if (shift === 28 && byte > 0xf) unusual();
            zigzag |= (byte & 0x7f) << shift;
          }
          const value = (zigzag >>> 1) ^ -(zigzag & 1);
          const index = column.add();
          column.view.setInt32(
            4 * index,
            step.action === 'int' ? value : symbolOf(step, value),
            true,
          );
          break;
        }
        case 'boolean': {
          const byte = bytes[at++]!;
          const index = column.add();
          if (byte > 1) unusual();
          column.slots[index >> 3]! |= byte << (index & 7);
          break;
        }
        case 'float': {
          const index = column.add();
          column.view.setInt32(4 * index, this.#view.getInt32(at, true), true);
          at += 4;
          break;
        }
        case 'struct':
          if (step.emptyValues > 0) this.reader.countEmptyValues(step.emptyValues);
          column.add();
          at = this.run(step.inner[0]!, at);
          break;
        default:
          at = this.#runOther(step, at);
      }
    }
    return at;
  }

  /** These go by the reader, which checks counts and indexes. */
  #runOther(step: Step, at: number): number {
    const { reader } = this;
    if (at > this.#bytes.length) unusual();
    reader.offset = at;
    if (step.action === 'union')
      return this.run(step.inner[reader.readIndex(step.inner.length)]!, reader.offset);
    if (step.action === 'list') this.#addList(step);
    else if (step.action === 'map') this.#addMap(step);
    else if (step.action === 'null') step.column.addNull();
    else step.read!(reader);
    return reader.offset;
  }

  #addList({ column, inner, emptyValues }: Step): void {
    const { reader } = this;
    const item = inner[0]!;
    for (
      let count = reader.readBlockCount(emptyValues > 0);
      count > 0;
      count = reader.readBlockCount(emptyValues > 0)
    ) {
      let at = reader.offset;
      for (; count > 0; count--) at = this.run(item, at);
      reader.offset = at;
    }
    column.endList();
  }

  #addMap({ column, inner }: Step): void {
    const { reader } = this;
    const entries = column.children[0]!;
    const first = entries.length;
    for (let count = reader.readBlockCount(); count > 0; count = reader.readBlockCount()) {
      for (; count > 0; count--) {
        entries.add();
        reader.offset = this.run(inner[0]!, reader.offset);
      }
    }
    if (!this.areKeysDistinct && mayRepeat(entries.children[0]!, first)) unusual();
    column.endList();
  }

  /** In two halves, since a bigint for each would take five times as long. */
  #addLong(column: Column, at: number): number {
    const bytes = this.#bytes;
    let byte = bytes[at++]!;
    let low = byte & 0x7f;
    let high = 0;
    for (let shift = 7; byte > 0x7f; shift += 7) {
      byte = bytes[at++]!;
      if (shift === 63 && byte > 1) unusual();
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift >= 28) high |= shift === 28 ? bits >> 4 : bits << (shift - 32);
    }
    const sign = -(low & 1);
    const index = column.add();
    column.view.setInt32(8 * index, ((low >>> 1) | (high << 31)) ^ sign, true);
    column.view.setInt32(8 * index + 4, (high >>> 1) ^ sign, true);
    return at;
  }

  /** Copying by words also shows whether all is ASCII. */
  #addContent(column: Column, at: number, isText: boolean): number {
    const bytes = this.#bytes;
    let size = bytes[at++]!;
    if ((size & 0x81) === 0) size >>= 1;
    else {
      this.reader.offset = at - 1;
      size = this.reader.readLength();
      at = this.reader.offset;
    }
    const end = at + size;
    if (end > bytes.length) unusual();
    let to = column.addContent(size);
    if (!isText && size >= MIN_NATIVE_COPY_BYTES) {
      column.content.set(bytes.subarray(at, end), to);
      return end;
    }
    const source = this.#view;
    const { content, contentView } = column;
    let bits = 0;
    let from = at;
    for (; from + 4 <= end; from += 4, to += 4) {
      const word = source.getInt32(from, true);
      contentView.setInt32(to, word, true);
      bits |= word;
    }
    for (; from < end; from++, to++) {
      content[to] = bytes[from]!;
      bits |= bytes[from]!;
    }
    if (isText && (bits & 0x80808080) !== 0 && !isUtf8(bytes, at, end)) unusual();
    return end;
  }
}

function symbolOf({ symbols }: Step, index: number): number {
  const symbol = index >>> 0 < symbols.length ? symbols[index]! : -1;
  return symbol < 0 ? unusual() : symbol;
}

/** Whether two of the keys from an index on have one hash. Of two equal keys the last must win. */
function mayRepeat({ length, view, content }: Column, first: number): boolean {
  if (length - first < 2) return false;
  const hashes: number[] = [];
  for (let index = first; index < length; index++) {
    const end = view.getInt32(4 * index + 4, true);
    let hash = 0;
    for (let at = view.getInt32(4 * index, true); at < end; at++)
      hash = (Math.imul(hash, 131) + content[at]! + 1) & 0x3fffffff;
    if (hashes.length <= MAX_LISTED_KEYS && hashes.includes(hash)) return true;
    hashes.push(hash);
  }
  return hashes.length > MAX_LISTED_KEYS && new Set(hashes).size < hashes.length;
}
