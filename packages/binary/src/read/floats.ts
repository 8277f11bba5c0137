/**
 * Reads floats from bytes that have no DataView. Creating a DataView costs more than copying
 * several floats to the scratch buffer.
 */

const scratch = /* @__PURE__ */ new DataView(new ArrayBuffer(8));

export function floatAt(bytes: Uint8Array, at: number): number {
  scratch.setInt32(0, wordAt(bytes, at), true);
  return scratch.getFloat32(0, true);
}

export function doubleAt(bytes: Uint8Array, at: number): number {
  scratch.setInt32(0, wordAt(bytes, at), true);
  scratch.setInt32(4, wordAt(bytes, at + 4), true);
  return scratch.getFloat64(0, true);
}

function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
}
