/** These functions read a zig-zag varint at `at`, and move the cursor's offset past it. */
import { invalidError, truncatedError } from './errors.js';

interface Cursor {
  offset: number;
}

const scratch = /* @__PURE__ */ new DataView(new ArrayBuffer(8));

export function intAt(cursor: Cursor, bytes: Uint8Array, at: number): number {
  const bits = readWord(cursor, bytes, at);
  return bits >= 0 ? (bits >> 1) ^ -(bits & 1) : finishInt(cursor, bytes, ~bits);
}

/** Returns a number if the value is a safe integer, and a bigint otherwise. */
export function longAt(cursor: Cursor, bytes: Uint8Array, at: number): number | bigint {
  const bits = readWord(cursor, bytes, at);
  return bits >= 0 ? (bits >> 1) ^ -(bits & 1) : finishLong(cursor, bytes, ~bits);
}

/**
 * Reads up to four bytes of a varint. Their 28 bits fit in a V8 small integer. If the varint has
 * more bytes, the bits are returned inverted, so the result is negative.
 */
function readWord(cursor: Cursor, bytes: Uint8Array, at: number): number {
  // Past the end a byte is undefined, which fails every test below. One bounds check is therefore
  // enough.
  let byte = bytes[at]!;
  if (byte < 0x80) {
    cursor.offset = at + 1;
    return byte;
  }
  let bits = byte & 0x7f;
  byte = bytes[at + 1]!;
  if (byte < 0x80) {
    cursor.offset = at + 2;
    return bits | (byte << 7);
  }
  bits |= (byte & 0x7f) << 7;
  byte = bytes[at + 2]!;
  if (byte < 0x80) {
    cursor.offset = at + 3;
    return bits | (byte << 14);
  }
  if (at + 4 > bytes.length) throw truncatedError(bytes, at);
  bits |= (byte & 0x7f) << 14;
  byte = bytes[at + 3]!;
  bits |= (byte & 0x7f) << 21;
  cursor.offset = at + 4;
  return byte < 0x80 ? bits : ~bits;
}

function finishInt(cursor: Cursor, bytes: Uint8Array, low: number): number {
  const start = cursor.offset - 4;
  const long = finishLong(cursor, bytes, low);
  if (long !== (Number(long) | 0)) throw invalidError(`${long} does not fit an int`, start);
  return long | 0;
}

/** Builds a long up to 2^53 from two small integers, without using a bigint. */
function finishLong(cursor: Cursor, bytes: Uint8Array, low: number): number | bigint {
  const high = readWord(cursor, bytes, cursor.offset);
  if (high >>> 25 !== 0)
    return high >= 0 ? wideLong(low, high, 0) : wideLong(low, ~high, readTopBits(cursor, bytes));
  const half = high * 2 ** 27 + (low >> 1);
  return low & 1 ? -half - 1 : half;
}

/** Reads the ninth and tenth bytes, which hold the top 8 bits. */
function readTopBits(cursor: Cursor, bytes: Uint8Array): number {
  const ninth = readByte(cursor, bytes);
  const tenth = ninth < 0x80 ? 0 : readByte(cursor, bytes);
  if (tenth > 1) throw invalidError('a varint does not fit 64 bits', cursor.offset - 10);
  return (ninth & 0x7f) | (tenth << 7);
}

function readByte(cursor: Cursor, bytes: Uint8Array): number {
  if (cursor.offset >= bytes.length) throw truncatedError(bytes, cursor.offset);
  return bytes[cursor.offset++]!;
}

/** Builds a long from the low 28, the next 28 and the top 8 bits of its zig-zag form. */
function wideLong(low: number, high: number, top: number): number | bigint {
  const sign = -(low & 1);
  const upper = ((high >> 5) | (top << 23)) ^ sign;
  const lower = ((low >> 1) | (high << 27)) ^ sign;
  const number = upper * 2 ** 32 + (lower >>> 0);
  if (Number.isSafeInteger(number)) return number;
  scratch.setInt32(0, upper);
  scratch.setInt32(4, lower);
  return scratch.getBigInt64(0);
}
