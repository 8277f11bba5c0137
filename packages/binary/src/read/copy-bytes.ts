/** V8 keeps typed arrays up to this size on its own heap, where they are cheap. */
const MAX_HEAP_BYTES = 64;

/** Copies a range of bytes into a plain Uint8Array that has its own buffer. */
export function copyBytes(source: Uint8Array, start: number, length: number): Uint8Array {
  if (length > MAX_HEAP_BYTES) return new Uint8Array(viewBytes(source, start, length));
  const copy = new Uint8Array(length);
  for (let i = 0; i < length; i++) copy[i] = source[start + i]!;
  return copy;
}

/** Returns a plain Uint8Array view of a range. `subarray` would return a Buffer for a Buffer. */
export function viewBytes(source: Uint8Array, start: number, length: number): Uint8Array {
  return new Uint8Array(source.buffer, source.byteOffset + start, length);
}
