import type { ByteReader } from '@avrokit/binary';
import { AvroError } from '@avrokit/schema';
import { lazily } from '@avrokit/schema/internal/caches';
import { describeValue } from '@avrokit/schema/internal/errors';
import type { Column } from './column.js';

const UUID_BYTES = 16;
const UUID_CHARACTERS = 36;
const DASH = 0x2d;

/** Where each group of four digits starts in the text. */
const GROUPS = Uint8Array.of(0, 4, 9, 14, 19, 24, 28, 32);

const digitOf = (code: number): number =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase());

/** The byte that each two characters spell, or a negative number. Two at a time is twice as fast. */
const getHexPairs = lazily(() => {
  const digits = new Int8Array(0x100).map((_, code) => digitOf(code));
  return new Int16Array(0x10000).map((_, pair) => (digits[pair >> 8]! << 4) | digits[pair & 0xff]!);
});

/** From a UUID's text to its 16 bytes. `view` is over the reader's bytes. */
export function addUuid(column: Column, reader: ByteReader, view: DataView, path: string): void {
  const { bytes, offset } = reader;
  const length = reader.readLength();
  const from = reader.skip(length);
  const slot = UUID_BYTES * column.add();
  if (
    length === UUID_CHARACTERS &&
    bytes[from + 8] === DASH &&
    bytes[from + 13] === DASH &&
    bytes[from + 18] === DASH &&
    bytes[from + 23] === DASH
  ) {
    const pairs = getHexPairs();
    let faults = 0;
    for (let i = 0; i < GROUPS.length; i++) {
      const word = view.getInt32(from + GROUPS[i]!);
      const value = (pairs[word >>> 16]! << 8) | pairs[word & 0xffff]!;
      column.view.setUint16(slot + 2 * i, value);
      faults |= value;
    }
    if (faults >= 0) return;
  }
  reader.offset = offset;
  throw new AvroError(
    'INVALID_DATA',
    `expected a UUID, got ${describeValue(reader.readString())}; a reader schema can read it as a string`,
    { path },
  );
}
