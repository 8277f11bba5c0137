import type { Conversion } from '../model/logical-type.js';
import type { SchemaNode } from '../model/schema.js';

/**
 * A conversion to and from bytes that works where they lie. For a short amount, making an array to
 * hand over takes as long as all the rest. It knows only common values, and leaves the others to its Conversion.
 */
export interface InPlace {
  /** The size of the `fixed` that it is for, or undefined for `bytes`. */
  readonly size: number | undefined;
  /** The most that `put` writes. It is below 64, so that the length takes one byte. */
  readonly maxBytes: number;
  /** Writes a value's bytes at `at`, and gives their number, or -1. */
  readonly put: (value: unknown, bytes: Uint8Array, at: number) => number;
  /** The value of a range of bytes, or undefined. */
  readonly get: (bytes: Uint8Array, at: number, length: number) => unknown;
}

const known = new WeakMap<Conversion, InPlace & { readonly original: Conversion }>();

/** Gives a conversion a way to work in place. That is no property, which a user's copy of it would inherit. */
export function withInPlace<C extends Conversion<string>>(conversion: C, inPlace: InPlace): C {
  known.set(conversion, { ...inPlace, original: { ...conversion } });
  return conversion;
}

/** Undefined for most conversions, for one whose functions have been replaced, and on another base than its own. */
export function inPlaceOf(conversion: Conversion, base: SchemaNode): InPlace | undefined {
  const inPlace = known.get(conversion);
  if (!inPlace) return undefined;
  const { original, size } = inPlace;
  const isUnchanged =
    original.toBase === conversion.toBase && original.fromBase === conversion.fromBase;
  const isOwnBase =
    base.type === 'fixed' ? base.size === size : base.type === 'bytes' && size === undefined;
  return isUnchanged && isOwnBase ? inPlace : undefined;
}
