type Slice = (this: Uint8Array, start: number, end: number) => string;

/**
 * Returns one of Buffer's decoders, or undefined if the runtime has no Buffer. These decoders read
 * a range in place, so no view has to be allocated.
 */
export function sliceMethod(name: 'latin1Slice' | 'ucs2Slice'): Slice | undefined {
  const { Buffer } = globalThis as { Buffer?: { prototype: Record<string, Slice | undefined> } };
  return Buffer?.prototype[name];
}
