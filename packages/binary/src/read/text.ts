/** Turning UTF-8 into strings. A call into the runtime costs as much as 50 bytes in JavaScript. */

import { MAX_SHORT_LENGTH, shortText } from '@avrokit/schema/internal';
import { nodeModule } from '../node-module.js';

type Slice = (this: Uint8Array, start: number, end: number) => string;

/** Node's decoders work on a range in place, with no view to allocate. */
const native = (
  globalThis as { Buffer?: { prototype: { latin1Slice?: Slice; ucs2Slice?: Slice } } }
).Buffer?.prototype;
const latin1Slice = native?.latin1Slice;
const ucs2Slice = native?.ucs2Slice;

/** Up to this many bytes, decoding in JavaScript beats Node's own UTF-8 decoder. */
const MAX_TRANSCODED_BYTES = 32 * 1024;

const units = new Uint16Array(MAX_TRANSCODED_BYTES);
const unitBytes = new Uint8Array(units.buffer);
const isLittleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
const maxTranscoded = ucs2Slice && isLittleEndian ? MAX_TRANSCODED_BYTES : MAX_SHORT_LENGTH;

const strictDecoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const replacingDecoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Decodes a range of bytes. Invalid UTF-8 gives undefined, unless `replace` is set. */
export function decodeUtf8(
  bytes: Uint8Array,
  start: number,
  end: number,
  replace: boolean,
): string | undefined {
  const length = end - start <= maxTranscoded ? transcode(bytes, start, end) : -1;
  if (length > MAX_SHORT_LENGTH) return ucs2Slice!.call(unitBytes, 0, 2 * length);
  if (length >= 0) return shortText(units, 0, length);
  try {
    return (replace ? replacingDecoder : strictDecoder).decode(bytes.subarray(start, end));
  } catch (error) {
    // Anything else, such as a string too long for the runtime, is no fault of the bytes.
    if ((error as Error).name === 'TypeError') return undefined;
    throw error;
  }
}

/** Fills `units` and returns their number, or -1 if the bytes are not valid UTF-8. */
function transcode(bytes: Uint8Array, at: number, end: number): number {
  let length = 0;
  while (at < end) {
    const first = bytes[at++]!;
    if (first < 0x80) {
      units[length++] = first;
      continue;
    }
    // Each following byte is 10xxxxxx, so this leaves its six bits, or else more.
    const second = at < end ? bytes[at++]! ^ 0x80 : 0xff;
    if (first < 0xe0) {
      if (first < 0xc2 || second > 0x3f) return -1;
      units[length++] = ((first & 0x1f) << 6) | second;
      continue;
    }
    const third = at < end ? bytes[at++]! ^ 0x80 : 0xff;
    let code = ((first & 0xf) << 12) | (second << 6) | third;
    if ((second | third) > 0x3f) return -1;
    if (first >= 0xf0) {
      const fourth = at < end ? bytes[at++]! ^ 0x80 : 0xff;
      code = (code << 6) | fourth;
      if (fourth > 0x3f || code < 0x10000 || code > 0x10ffff) return -1;
      units[length++] = 0xd7c0 + (code >> 10);
      code = 0xdc00 | (code & 0x3ff);
    } else if (code < 0x800 || (code & 0xf800) === 0xd800) return -1;
    units[length++] = code;
  }
  return length;
}

/** One call with the exact number of arguments allocates one flat string, and nothing else. */
// prettier-ignore
/** Whether `decodeLatin1` is there to be used. */
export const hasLatin1 = latin1Slice !== undefined;

/** One character for each byte, which is the text itself wherever the bytes are ASCII. */
export function decodeLatin1(bytes: Uint8Array, start: number, end: number): string {
  return latin1Slice!.call(bytes, start, end);
}

/** From this many bytes on, Node's test for ASCII repays the call and the view that it needs. */
const MIN_NATIVE_ASCII_BYTES = 160;
const nativeIsAscii = nodeModule<{ isAscii(bytes: Uint8Array): boolean }>('buffer')?.isAscii;

export function isAscii(bytes: Uint8Array, at: number, end: number): boolean {
  if (end - at >= MIN_NATIVE_ASCII_BYTES && nativeIsAscii)
    return nativeIsAscii(bytes.subarray(at, end));
  for (; at + 4 <= end; at += 4) {
    if ((bytes[at]! | bytes[at + 1]! | bytes[at + 2]! | bytes[at + 3]!) > 0x7f) return false;
  }
  while (at < end) if (bytes[at++]! > 0x7f) return false;
  return true;
}

/** Up to this many bytes, `shortAscii` beats a copy into `units`. */
const MAX_DIRECT_BYTES = 12;

const fromCodes = String.fromCharCode;

/** Up to 12 bytes as a string, in one call, or undefined if they are not ASCII. It reads no byte beyond them. */
// prettier-ignore
function shortAscii(bytes: Uint8Array, at: number, length: number): string | undefined {
  if (length === 0) return '';
  const last = at + length - 1;
  const a = bytes[at]!, b = bytes[Math.min(at + 1, last)]!, c = bytes[Math.min(at + 2, last)]!, d = bytes[Math.min(at + 3, last)]!;
  if ((a | b | c | d) > 0x7f) return undefined;
  switch (length) {
    case 1: return fromCodes(a);
    case 2: return fromCodes(a, b);
    case 3: return fromCodes(a, b, c);
    case 4: return fromCodes(a, b, c, d);
  }
  const e = bytes[at + 4]!, f = bytes[Math.min(at + 5, last)]!, g = bytes[Math.min(at + 6, last)]!, h = bytes[Math.min(at + 7, last)]!;
  if ((e | f | g | h) > 0x7f) return undefined;
  switch (length) {
    case 5: return fromCodes(a, b, c, d, e);
    case 6: return fromCodes(a, b, c, d, e, f);
    case 7: return fromCodes(a, b, c, d, e, f, g);
    case 8: return fromCodes(a, b, c, d, e, f, g, h);
  }
  const i = bytes[at + 8]!, j = bytes[Math.min(at + 9, last)]!, k = bytes[Math.min(at + 10, last)]!, l = bytes[last]!;
  if ((i | j | k | l) > 0x7f) return undefined;
  switch (length) {
    case 9: return fromCodes(a, b, c, d, e, f, g, h, i);
    case 10: return fromCodes(a, b, c, d, e, f, g, h, i, j);
    case 11: return fromCodes(a, b, c, d, e, f, g, h, i, j, k);
    default: return fromCodes(a, b, c, d, e, f, g, h, i, j, k, l);
  }
}

/** Decodes a string that shares no window with others. Invalid UTF-8 gives undefined. */
export function decodeAlone(bytes: Uint8Array, start: number, end: number): string | undefined {
  const length = end - start;
  if (length <= MAX_DIRECT_BYTES)
    return shortAscii(bytes, start, length) ?? decodeUtf8(bytes, start, end, false);
  const isSliced = length > MAX_SHORT_LENGTH && hasLatin1 && isAscii(bytes, start, end);
  return isSliced ? decodeLatin1(bytes, start, end) : decodeUtf8(bytes, start, end, false);
}
