/** Each of these writes at `at`, where the caller has made room, and returns the next offset. */

const scratch = /* @__PURE__ */ new DataView(new ArrayBuffer(8));
const encoder = /* @__PURE__ */ new TextEncoder();

export const MAX_INT_BYTES = 5;
export const MAX_LONG_BYTES = 10;

export function putInt(bytes: Uint8Array, at: number, value: number): number {
  let zigzag = (value << 1) ^ (value >> 31);
  for (; zigzag & ~0x7f; zigzag >>>= 7) bytes[at++] = zigzag | 0x80;
  bytes[at] = zigzag;
  return at + 1;
}

/** Works on two 32-bit halves, since arithmetic on a bigint allocates at every step. */
export function putLong(bytes: Uint8Array, at: number, value: number | bigint): number {
  if (typeof value === 'number') {
    if ((value | 0) === value) return putInt(bytes, at, value);
    return putHalves(bytes, at, Math.floor(value / 2 ** 32), value | 0);
  }
  scratch.setBigInt64(0, value);
  return putHalves(bytes, at, scratch.getInt32(0), scratch.getInt32(4));
}

function putHalves(bytes: Uint8Array, at: number, upper: number, lower: number): number {
  const sign = upper >> 31;
  let high = ((upper << 1) | (lower >>> 31)) ^ sign;
  let low = (lower << 1) ^ sign;
  while (high !== 0 || low & ~0x7f) {
    bytes[at++] = low | 0x80;
    low = (low >>> 7) | (high << 25);
    high >>>= 7;
  }
  bytes[at] = low;
  return at + 1;
}

/** NaN has many bit patterns. Avro writes just one, as Java's floatToIntBits does. */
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

/** The size of a length or a count once it is encoded. */
export function sizeOfLength(length: number): number {
  return length < 0x40 ? 1 : Math.ceil((33 - Math.clz32(length)) / 7);
}

/**
 * Writes a length or count into the `reserved` bytes before the content that ends at `end`. If it
 * needs more, the content moves up, which is cheaper than measuring every time.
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
  putInt(bytes, at, length);
  return end + extra;
}

/** Up to this many UTF-16 units, a loop in JavaScript beats a native call. */
const MAX_LOOPED_LENGTH = 32;

/** Needs room for three bytes for each UTF-16 unit, and the length. */
export function putString(
  bytes: Uint8Array,
  buffer: ArrayBufferLike,
  at: number,
  text: string,
): number {
  const { length } = text;
  if (length > MAX_LOOPED_LENGTH) return putLongString(bytes, buffer, at, text);
  let end = at + 1;
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return putRestOfString(bytes, at, end, text, i);
    bytes[end++] = code;
  }
  bytes[at] = length << 1;
  return end;
}

function putRestOfString(
  bytes: Uint8Array,
  at: number,
  end: number,
  text: string,
  i: number,
): number {
  for (const { length } = text; i < length; i++) {
    let code = text.charCodeAt(i);
    if (code < 0x80) {
      bytes[end++] = code;
      continue;
    }
    if (code < 0x800) bytes[end++] = 0xc0 | (code >> 6);
    else {
      if (code >> 11 === 0xd800 >> 11) code = text.codePointAt(i)!;
      if (code > 0xffff) {
        bytes[end++] = 0xf0 | (code >> 18);
        bytes[end++] = 0x80 | ((code >> 12) & 0x3f);
        i++;
      } else {
        // A surrogate with no partner has no UTF-8 form.
        if (code >> 11 === 0xd800 >> 11) code = 0xfffd;
        bytes[end++] = 0xe0 | (code >> 12);
      }
      bytes[end++] = 0x80 | ((code >> 6) & 0x3f);
    }
    bytes[end++] = 0x80 | (code & 0x3f);
  }
  return putPrefix(bytes, at, 1, end, end - at - 1);
}

function putLongString(
  bytes: Uint8Array,
  buffer: ArrayBufferLike,
  at: number,
  text: string,
): number {
  const reserved = sizeOfLength(text.length);
  const { written } = encoder.encodeInto(
    text,
    new Uint8Array(buffer, at + reserved, 3 * text.length),
  );
  return putPrefix(bytes, at, reserved, at + reserved + written, written);
}
