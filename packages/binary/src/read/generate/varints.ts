/**
 * Statements that read a varint from the bytes `b` at the position `p`. They are written out for each field,
 * since V8 inlines only a few calls, and a call boxes every large number. `otherwise` handles the rest.
 */

export const BYTE_LOCALS = 'let high, stop, shift, start;';

/** Up to `lastWords`, the bytes hold two more words. */
export const WORD_LOCALS = 'let high, stop; const lastWords = b.length - 8;';

/** Up to 28 bits, into a variable. The varint goes on if `stop` is left above 0x7f. Past the end, a byte counts as zero. */
function byteLoop(bits: string): string {
  return `stop = b[p++]; ${bits} = stop & 0x7f;
    for (shift = 7; stop > 0x7f && shift < 28; shift += 7) { stop = b[p++]; ${bits} |= (stop & 0x7f) << shift; }`;
}

/** A long from the low 28 bits of its zig-zag form in `x`, and up to 25 more in `high`. */
const JOINED = '(high * 2 ** 27 + (x >> 1) + (x & 1)) * (1 - 2 * (x & 1))';

export function varintByBytes(target: string, type: 'int' | 'long', otherwise: string): string {
  const again = `{ p = start; ${otherwise} }`;
  const secondWord = `{ ${byteLoop('high')} if (stop > 0x7f || high >>> 25 !== 0) ${again} else ${target} = ${JOINED}; }`;
  return `start = p; ${byteLoop('x')}
    if (stop > 0x7f) ${type === 'long' ? secondWord : again} else ${target} = (x >> 1) ^ -(x & 1);`;
}

/** Leaves the low seven bits of each byte of a word, side by side. */
function pack(word: string): string {
  return `${word} = ${word} & 0x7f | ${word} >> 1 & 0x3f80 | ${word} >> 2 & 0x1fc000 | ${word} >> 3 & 0xfe00000;`;
}

/** Loads a word, and is true if a varint ends in it. */
function endsIn(word: string, at: string): string {
  return `p <= lastWords && (stop = ~(${word} = view.getInt32(${at}, true)) & 0x80808080) !== 0`;
}

/**
 * A branch on the number of bytes is hard to predict, and without one numbers are read a third faster.
 * The lowest bit of `stop` marks the last byte, so `stop ^ stop - 1` covers the varint and nothing else.
 */
export function varintByWords(target: string, type: 'int' | 'long', otherwise: string): string {
  const secondWord = `if (${endsIn('high', 'p + 4')} && (high &= stop ^= stop - 1) >>> 28 === 0) {
      p += (64 - Math.clz32(stop)) >> 3; ${pack('x')} ${pack('high')} ${target} = ${JOINED};
    } else`;
  return `if (${endsIn('x', 'p')}) {
      x &= stop ^= stop - 1; p += (32 - Math.clz32(stop)) >> 3; ${pack('x')} ${target} = (x >> 1) ^ -(x & 1);
    } else ${type === 'long' ? secondWord : ''} { ${otherwise} }`;
}
