import type { Conversion } from '../model/logical-type.js';
import type { SchemaNode } from '../model/schema.js';

/**
 * A fast path for a Conversion that reads and writes directly in the caller's buffer. For a short
 * decimal, allocating a separate array takes as long as all the other work. The fast path handles
 * only common values, and the caller falls back to the Conversion for the others.
 */
export interface InPlace {
  /** The size of the base type if that is a `fixed`, or undefined if it is `bytes`. */
  readonly size: number | undefined;
  /** The most bytes that `put` writes. It is below 64, so the encoded length takes one byte. */
  readonly maxBytes: number;
  /** Writes a value at `at`. Returns the number of bytes written, or -1 to fall back. */
  readonly put: (value: unknown, bytes: Uint8Array, at: number) => number;
  /** Reads a value from a range of bytes. Returns undefined to fall back. */
  readonly get: (bytes: Uint8Array, at: number, length: number) => unknown;
}

const fastPaths = new WeakMap<Conversion, InPlace & { readonly original: Conversion }>();

/**
 * Registers the fast path of a conversion. It is not stored as a property, because a user's
 * modified copy of the conversion would then inherit it.
 */
export function withInPlace<C extends Conversion<string>>(conversion: C, inPlace: InPlace): C {
  fastPaths.set(conversion, { ...inPlace, original: { ...conversion } });
  return conversion;
}

/**
 * Returns the fast path of a conversion. Returns undefined if the conversion has none, if its
 * functions have been replaced, or if it is used on a different base type.
 */
export function inPlaceConversionOf(conversion: Conversion, base: SchemaNode): InPlace | undefined {
  const inPlace = fastPaths.get(conversion);
  if (!inPlace) return undefined;
  const { original, size } = inPlace;
  const isUnchanged =
    original.toBase === conversion.toBase && original.fromBase === conversion.fromBase;
  const isOwnBase =
    base.type === 'fixed' ? base.size === size : base.type === 'bytes' && size === undefined;
  return isUnchanged && isOwnBase ? inPlace : undefined;
}
