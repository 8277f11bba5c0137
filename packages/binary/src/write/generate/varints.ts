/**
 * The common cases of `putInt` and `putSafeLong`, as statements that write `x` to `view` at the
 * position `p`. V8 inlines only a few calls in a function. Repeating these statements for each
 * field makes a row of numbers a fifth faster.
 */

export const VARINT_LOCALS = 'let low, high, sign, extra;';

/** Puts 7 bits in each byte of a word. */
function spread(bits: string): string {
  return `${bits} & 0x7f | ${bits} << 1 & 0x7f00 | ${bits} << 2 & 0x7f0000 | ${bits} << 3 & 0x7f000000`;
}

/**
 * Writes the last bytes of a varint, up to 28 bits. Multiplying the bit count by 37/256 divides it
 * by 7.
 */
function lastWord(bits: string): string {
  return `extra = (31 - Math.clz32(${bits} | 1)) * 37 >> 8;
    view.setInt32(p, ${spread(bits)} | 0x808080 >> 24 - 8 * extra, true); p += 1 + extra;`;
}

/** Writes the 28 bits of `low`, and then those of `high` if there are any. */
const WORDS = `if (high !== 0) { view.setInt32(p, ${spread('low')} | 0x80808080, true); p += 4; low = high; }
  ${lastWord('low')}`;

export const WRITE_INT = `low = x << 1 ^ x >> 31; high = low >>> 28; ${WORDS}`;

/** `high` and `low` start as the two 32-bit halves of the long. */
export const WRITE_SAFE_LONG = `high = Math.floor(x / 2 ** 32) | 0; sign = high >> 31; low = x | 0;
  high = (high << 1 | low >>> 31) ^ sign; low = low << 1 ^ sign; high = high << 4 | low >>> 28; ${WORDS}`;
