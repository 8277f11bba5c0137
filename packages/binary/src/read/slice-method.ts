type Slice = (this: Uint8Array, start: number, end: number) => string;

/** One of Buffer's decoders, where there is a Buffer. They work on a range in place, with no view to allocate. */
export function sliceMethod(name: 'latin1Slice' | 'ucs2Slice'): Slice | undefined {
  const { Buffer } = globalThis as { Buffer?: { prototype: Record<string, Slice | undefined> } };
  return Buffer?.prototype[name];
}
