/** The states of the UTF-8 validator. Each state says what the next byte must be. */
const FAILED = 0;
const ANY_CHARACTER = 1;
const ONE_MORE = 2;
const TWO_MORE = 3;
const THREE_MORE = 4;
const AFTER_E0 = 5;
const AFTER_ED = 6;
const AFTER_F0 = 7;
const AFTER_F4 = 8;

/**
 * The state transitions. A later rule overrides an earlier rule. The narrow ranges reject overlong
 * encodings, surrogates, and code points above U+10FFFF.
 */
const RULES: readonly [state: number, firstByte: number, lastByte: number, next: number][] = [
  [ANY_CHARACTER, 0x00, 0x7f, ANY_CHARACTER],
  [ANY_CHARACTER, 0xc2, 0xdf, ONE_MORE],
  [ANY_CHARACTER, 0xe1, 0xef, TWO_MORE],
  [ANY_CHARACTER, 0xf1, 0xf3, THREE_MORE],
  [ANY_CHARACTER, 0xe0, 0xe0, AFTER_E0],
  [ANY_CHARACTER, 0xed, 0xed, AFTER_ED],
  [ANY_CHARACTER, 0xf0, 0xf0, AFTER_F0],
  [ANY_CHARACTER, 0xf4, 0xf4, AFTER_F4],
  [ONE_MORE, 0x80, 0xbf, ANY_CHARACTER],
  [TWO_MORE, 0x80, 0xbf, ONE_MORE],
  [THREE_MORE, 0x80, 0xbf, TWO_MORE],
  [AFTER_E0, 0xa0, 0xbf, ONE_MORE],
  [AFTER_ED, 0x80, 0x9f, ONE_MORE],
  [AFTER_F0, 0x90, 0xbf, TWO_MORE],
  [AFTER_F4, 0x80, 0x8f, TWO_MORE],
];

/**
 * The transition table. Each state has a row of 256 entries, and is identified by the row's offset.
 */
const NEXT_ROW = new Uint16Array((AFTER_F4 + 1) << 8).fill(FAILED);
for (const [state, firstByte, lastByte, next] of RULES)
  NEXT_ROW.fill(next << 8, (state << 8) + firstByte, (state << 8) + lastByte + 1);

/**
 * Validates UTF-8. A TextDecoder could also do that, but it would allocate a string. The table
 * lookup has no branch to mispredict.
 */
export function isUtf8(bytes: Uint8Array, at: number, end: number): boolean {
  let row = ANY_CHARACTER << 8;
  while (at < end) row = NEXT_ROW[row + bytes[at++]!]!;
  return row === ANY_CHARACTER << 8;
}
