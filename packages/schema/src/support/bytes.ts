/** Concatenates byte arrays into a new array. */
export function concatBytes(pieces: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    joined.set(piece, offset);
    offset += piece.length;
  }
  return joined;
}

/** Whether two arrays hold the same bytes. */
export function areBytesEqual(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Formats bytes as lower-case hexadecimal. */
export function toHex(bytes: Uint8Array): string {
  let hex = '';
  for (const byte of bytes) hex += (byte < 16 ? '0' : '') + byte.toString(16);
  return hex;
}

export function fromHex(hex: string): Uint8Array {
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = parseInt(hex.slice(2 * i, 2 * i + 2), 16);
  return bytes;
}

/** Whether a value is a Uint8Array. A Node Buffer is one. */
export function isBytes(value: unknown): value is Uint8Array {
  // The tag is tested first because V8 knows it from the object's shape. `instanceof` has to walk a
  // Buffer's prototype chain.
  const hasTag =
    ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
  return hasTag || value instanceof Uint8Array;
}

/**
 * Whether an array's buffer is detached, for example by a transfer or by a web byte stream. Such an
 * array looks empty.
 */
export function isDetached(bytes: Uint8Array): boolean {
  if (bytes.length > 0) return false;
  try {
    bytes.at(0);
    return false;
  } catch {
    return true;
  }
}

/**
 * Returns the same bytes in a buffer that holds nothing else. It copies them only if the array
 * covers less than its whole buffer.
 */
export function withOwnBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}
