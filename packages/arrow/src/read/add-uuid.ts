import type { ByteReader } from '@avrokit/binary';
import { AvroError } from '@avrokit/schema';
import { lazily } from '@avrokit/schema/internal/caches';
import { describeValue } from '@avrokit/schema/internal/errors';
import type { Column } from './column.js';

const UUID_BYTES = 16;
const UUID_CHARACTERS = 36;
const DASH = 0x2d;

/** The offset in the text of each group of four hexadecimal digits. */
const GROUP_OFFSETS = Uint8Array.of(0, 4, 9, 14, 19, 24, 28, 32);

const digitOf = (code: number): number =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase());

/**
 * A table from a pair of characters to the byte that they spell in hexadecimal. An invalid pair
 * maps to a negative number. Looking up pairs is twice as fast as looking up single digits.
 */
const getHexPairs = lazily(() => {
  const digits = new Int8Array(0x100).map((_, code) => digitOf(code));
  return new Int16Array(0x10000).map((_, pair) => (digits[pair >> 8]! << 4) | digits[pair & 0xff]!);
});

/** Parses the text of a UUID and adds its 16 bytes. `view` must cover the reader's bytes. */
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
    let allBits = 0;
    for (let i = 0; i < GROUP_OFFSETS.length; i++) {
      const word = view.getInt32(from + GROUP_OFFSETS[i]!);
      const value = (pairs[word >>> 16]! << 8) | pairs[word & 0xffff]!;
      column.view.setUint16(slot + 2 * i, value);
      allBits |= value;
    }
    if (allBits >= 0) return;
  }
  reader.offset = offset;
  throw new AvroError(
    'INVALID_DATA',
    `expected a UUID, got ${describeValue(reader.readString())}; a reader schema can read it as a string`,
    { path },
  );
}
