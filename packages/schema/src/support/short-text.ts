/** Up to this many UTF-16 code units, `String.fromCharCode` is faster than a native decoder. */
export const MAX_SHORT_LENGTH = 16;

const fromCodes = String.fromCharCode;

/**
 * Creates a string from up to 16 code units. A single call with the exact number of arguments
 * allocates one flat string and nothing else.
 */
// prettier-ignore
export function shortText(units: Uint16Array, at: number, length: number): string {
  const a = units[at]!, b = units[at + 1]!, c = units[at + 2]!, d = units[at + 3]!;
  const e = units[at + 4]!, f = units[at + 5]!, g = units[at + 6]!, h = units[at + 7]!;
  switch (length) {
    case 0: return '';
    case 1: return fromCodes(a);
    case 2: return fromCodes(a, b);
    case 3: return fromCodes(a, b, c);
    case 4: return fromCodes(a, b, c, d);
    case 5: return fromCodes(a, b, c, d, e);
    case 6: return fromCodes(a, b, c, d, e, f);
    case 7: return fromCodes(a, b, c, d, e, f, g);
    case 8: return fromCodes(a, b, c, d, e, f, g, h);
  }
  const i = units[at + 8]!, j = units[at + 9]!, k = units[at + 10]!, l = units[at + 11]!;
  const m = units[at + 12]!, n = units[at + 13]!, o = units[at + 14]!, p = units[at + 15]!;
  switch (length) {
    case 9: return fromCodes(a, b, c, d, e, f, g, h, i);
    case 10: return fromCodes(a, b, c, d, e, f, g, h, i, j);
    case 11: return fromCodes(a, b, c, d, e, f, g, h, i, j, k);
    case 12: return fromCodes(a, b, c, d, e, f, g, h, i, j, k, l);
    case 13: return fromCodes(a, b, c, d, e, f, g, h, i, j, k, l, m);
    case 14: return fromCodes(a, b, c, d, e, f, g, h, i, j, k, l, m, n);
    case 15: return fromCodes(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o);
    default: return fromCodes(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
  }
}
