/** Whether a range of bytes is UTF-8. A TextDecoder would tell too, but only by making the string. */
export function isUtf8(bytes: Uint8Array, at: number, end: number): boolean {
  while (at < end) {
    const first = bytes[at++]!;
    if (first < 0x80) continue;
    const following = first < 0xe0 ? 1 : first < 0xf0 ? 2 : 3;
    if (first < 0xc2 || first > 0xf4 || at + following > end) return false;
    // The second byte rules out long forms, surrogates, and what lies past U+10FFFF.
    const lowest = first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80;
    const highest = first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf;
    if (bytes[at]! < lowest || bytes[at]! > highest) return false;
    for (let i = 1; i < following; i++) if ((bytes[at + i]! & 0xc0) !== 0x80) return false;
    at += following;
  }
  return true;
}
