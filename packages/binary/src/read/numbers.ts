/** Numbers from bytes that are known to be there. */

const scratch = /* @__PURE__ */ new DataView(new ArrayBuffer(8));

/** A DataView over the input would cost more to make than several of these copies. */
export function floatAt(bytes: Uint8Array, at: number): number {
  scratch.setInt32(0, wordAt(bytes, at), true);
  return scratch.getFloat32(0, true);
}

export function doubleAt(bytes: Uint8Array, at: number): number {
  scratch.setInt32(0, wordAt(bytes, at), true);
  scratch.setInt32(4, wordAt(bytes, at + 4), true);
  return scratch.getFloat64(0, true);
}

/** A long from the 28, 28 and 8 bits of its zig-zag form. */
export function wideLong(low: number, high: number, top: number): number | bigint {
  const sign = -(low & 1);
  const upper = ((high >> 5) | (top << 23)) ^ sign;
  const lower = ((low >> 1) | (high << 27)) ^ sign;
  const number = upper * 2 ** 32 + (lower >>> 0);
  if (Number.isSafeInteger(number)) return number;
  scratch.setInt32(0, upper);
  scratch.setInt32(4, lower);
  return scratch.getBigInt64(0);
}

function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}
