/** Each of these functions returns -1, 0 or 1. */

export function compareIntegers(a: number | bigint, b: number | bigint): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** -0 sorts before +0. NaN sorts after every other number, and is equal to itself. */
export function compareFloats(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  if (a === b) return a === 0 ? compareIntegers(1 / a, 1 / b) : 0;
  return +Number.isNaN(a) - +Number.isNaN(b);
}

export function compareBytes(
  a: Uint8Array,
  aStart: number,
  aLength: number,
  b: Uint8Array,
  bStart: number,
  bLength: number,
): number {
  const shared = Math.min(aLength, bLength);
  for (let i = 0; i < shared; i++) {
    const difference = a[aStart + i]! - b[bStart + i]!;
    if (difference !== 0) return difference < 0 ? -1 : 1;
  }
  return compareIntegers(aLength, bLength);
}

const FIRST_SURROGATE = 0xd800;
const encoder = new TextEncoder();

/**
 * Compares by code point. JavaScript's `<` compares UTF-16 units, which gives the same order only
 * for units below the surrogates.
 */
export function compareStrings(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x === y) continue;
    if (x < FIRST_SURROGATE && y < FIRST_SURROGATE) return x < y ? -1 : 1;
    const first = encoder.encode(a);
    const second = encoder.encode(b);
    return compareBytes(first, 0, first.length, second, 0, second.length);
  }
  return compareIntegers(a.length, b.length);
}
