/**
 * Each `put` function writes at `at`, where the caller has reserved space, and returns the next
 * offset.
 */

const scratch = /* @__PURE__ */ new DataView(new ArrayBuffer(8));

/**
 * The bytes to reserve for an int and for a long. Whole words are written, so a few bytes after the
 * value may be overwritten.
 */
export const INT_RESERVE = 8;
export const LONG_RESERVE = 12;

/**
 * A number of smaller magnitude is a valid float. One comparison therefore accepts nearly every
 * value, while the full check has to round the value first.
 */
export const LARGE_FLOAT = 3e38;

export function putInt(view: DataView, at: number, value: number): number {
  const zigzag = (value << 1) ^ (value >> 31);
  if (zigzag >>> 28 === 0) return putLastWord(view, at, zigzag);
  return putLastWord(view, putWord(view, at, zigzag), zigzag >>> 28);
}

/** Works on two 32-bit halves, since arithmetic on a bigint allocates at every step. */
export function putLong(view: DataView, at: number, value: number | bigint): number {
  if (typeof value === 'number')
    return Number.isSafeInteger(value)
      ? putSafeLong(view, at, value)
      : putHalves(view, at, Math.floor(value / 2 ** 32) | 0, value | 0);
  scratch.setBigInt64(0, value);
  return putHalves(view, at, scratch.getInt32(0), scratch.getInt32(4));
}

/** Most longs fit 32 bits, and then need no division. */
export function putSafeLong(view: DataView, at: number, value: number): number {
  const lower = value | 0;
  if (lower === value) return putInt(view, at, lower);
  const upper = Math.floor(value / 2 ** 32) | 0;
  const sign = upper >> 31;
  const low = (lower << 1) ^ sign;
  // The value has at most 54 bits, so it fits in two words.
  const high = (low >>> 28) | ((((upper << 1) | (lower >>> 31)) ^ sign) << 4);
  return putLastWord(view, putWord(view, at, low), high);
}

function putHalves(view: DataView, at: number, upper: number, lower: number): number {
  const sign = upper >> 31;
  let high = ((upper << 1) | (lower >>> 31)) ^ sign;
  let low = (lower << 1) ^ sign;
  while ((high | (low >>> 28)) !== 0) {
    at = putWord(view, at, low);
    low = (low >>> 28) | (high << 4);
    high >>>= 28;
  }
  return putLastWord(view, at, low);
}

/** Writes 28 bits as four bytes of a varint, where more bytes will follow. */
function putWord(view: DataView, at: number, bits: number): number {
  view.setInt32(at, spread(bits) | 0x80808080, true);
  return at + 4;
}

/**
 * Writes the last bytes of a varint, up to 28 bits. There is no loop over the bytes, because its
 * branch would be hard to predict.
 */
function putLastWord(view: DataView, at: number, bits: number): number {
  // Multiplying by 37/256 divides these small numbers by 7.
  const extraBytes = ((31 - Math.clz32(bits | 1)) * 37) >> 8;
  view.setInt32(at, spread(bits) | (0x808080 >> (24 - 8 * extraBytes)), true);
  return at + 1 + extraBytes;
}

/** Puts 7 bits in each byte of a word. */
function spread(bits: number): number {
  return (
    (bits & 0x7f) | ((bits << 1) & 0x7f00) | ((bits << 2) & 0x7f0000) | ((bits << 3) & 0x7f000000)
  );
}

/**
 * NaN has many bit patterns. Avro always writes the same pattern, as Java's floatToIntBits does.
 */
export function putFloat(view: DataView, at: number, value: number): number {
  if (value === value) view.setFloat32(at, value, true);
  else view.setInt32(at, 0x7fc00000, true);
  return at + 4;
}

export function putDouble(view: DataView, at: number, value: number): number {
  if (value === value) view.setFloat64(at, value, true);
  else view.setBigInt64(at, 0x7ff8n << 48n, true);
  return at + 8;
}

/** Returns the number of bytes that a length or a count takes when it is encoded. */
export function sizeOfLength(length: number): number {
  return (((32 - Math.clz32(length)) * 37) >> 8) + 1;
}

/**
 * Writes a length or count into the `reserved` bytes before the content, which ends at `end`. If
 * the number needs more bytes, the content is moved. That is cheaper than always measuring the
 * content first.
 */
export function putPrefix(
  bytes: Uint8Array,
  at: number,
  reserved: number,
  end: number,
  length: number,
): number {
  const extra = sizeOfLength(length) - reserved;
  if (extra > 0) bytes.copyWithin(at + reserved + extra, at + reserved, end);
  let zigzag = length << 1;
  for (; zigzag >>> 7 !== 0; zigzag >>>= 7) bytes[at++] = zigzag | 0x80;
  bytes[at] = zigzag;
  return end + extra;
}
