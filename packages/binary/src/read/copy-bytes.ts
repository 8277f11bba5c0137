/** V8 keeps typed arrays up to this size on its own heap, where they are cheap. */
const MAX_HEAP_BYTES = 64;

/** A copy of a range of bytes, as a plain Uint8Array with a buffer of its own. */
export function copyBytes(source: Uint8Array, start: number, length: number): Uint8Array {
  if (length > MAX_HEAP_BYTES) return new Uint8Array(viewBytes(source, start, length));
  const copy = new Uint8Array(length);
  for (let i = 0; i < length; i++) copy[i] = source[start + i]!;
  return copy;
}

/** The same range as a view. `subarray` would make a Buffer of a Buffer. */
export function viewBytes(source: Uint8Array, start: number, length: number): Uint8Array {
  return new Uint8Array(source.buffer, source.byteOffset + start, length);
}
