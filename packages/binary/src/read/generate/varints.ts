/**
 * Generates statements that read a varint from the bytes `b` at the position `p`. The statements
 * are repeated for each field, because V8 inlines only a few calls, and a call boxes every large
 * number. `otherwise` is the fallback for varints that the statements do not handle.
 */

export const BYTE_LOCALS = 'let high, stop, shift, start;';

/** At a position up to `lastWords`, at least two more words of input remain. */
export const WORD_LOCALS = 'let high, stop; const lastWords = b.length - 8;';

/**
 * Reads up to 28 bits into a variable. If `stop` ends up above 0x7f, the varint has more bytes. A
 * byte past the end of the input counts as zero.
 */
function byteLoop(bits: string): string {
  return `stop = b[p++]; ${bits} = stop & 0x7f;
    for (shift = 7; stop > 0x7f && shift < 28; shift += 7) { stop = b[p++]; ${bits} |= (stop & 0x7f) << shift; }`;
}

/**
 * An expression for a long whose zig-zag form has its low 28 bits in `x`, and up to 25 more bits in
 * `high`.
 */
const JOINED_LONG = '(high * 2 ** 27 + (x >> 1) + (x & 1)) * (1 - 2 * (x & 1))';

export function varintByBytes(target: string, type: 'int' | 'long', otherwise: string): string {
  const fallback = `{ p = start; ${otherwise} }`;
  const secondWord = `{ ${byteLoop('high')} if (stop > 0x7f || high >>> 25 !== 0) ${fallback} else ${target} = ${JOINED_LONG}; }`;
  return `start = p; ${byteLoop('x')}
    if (stop > 0x7f) ${type === 'long' ? secondWord : fallback} else ${target} = (x >> 1) ^ -(x & 1);`;
}

/** Packs the low seven bits of each byte of a word into 28 adjacent bits. */
function pack(word: string): string {
  return `${word} = ${word} & 0x7f | ${word} >> 1 & 0x3f80 | ${word} >> 2 & 0x1fc000 | ${word} >> 3 & 0xfe00000;`;
}

/** Returns a condition that loads a word, and is true if a varint ends in that word. */
function endsIn(word: string, at: string): string {
  return `p <= lastWords && (stop = ~(${word} = view.getInt32(${at}, true)) & 0x80808080) !== 0`;
}

/**
 * A branch on the number of bytes is hard to predict. Avoiding that branch makes reading numbers a
 * third faster. The lowest set bit of `stop` marks the last byte, so `stop ^ stop - 1` is a mask
 * for exactly the bytes of the varint.
 */
export function varintByWords(target: string, type: 'int' | 'long', otherwise: string): string {
  const secondWord = `if (${endsIn('high', 'p + 4')} && (high &= stop ^= stop - 1) >>> 28 === 0) {
      p += (64 - Math.clz32(stop)) >> 3; ${pack('x')} ${pack('high')} ${target} = ${JOINED_LONG};
    } else`;
  return `if (${endsIn('x', 'p')}) {
      x &= stop ^= stop - 1; p += (32 - Math.clz32(stop)) >> 3; ${pack('x')} ${target} = (x >> 1) ^ -(x & 1);
    } else ${type === 'long' ? secondWord : ''} { ${otherwise} }`;
}
