/**
 * These write a string at `at` and return the next offset. The caller has made room for its length,
 * and for three bytes for each UTF-16 unit.
 */
import { putPrefix, sizeOfLength } from './put-number.js';

const encoder = /* @__PURE__ */ new TextEncoder();

/**
 * V8 has many kinds of string. Once a call of `text.charCodeAt` has seen five, it looks the method
 * up for every character, which takes three times as long as calling it directly.
 */
// eslint-disable-next-line @typescript-eslint/unbound-method
const { charCodeAt } = String.prototype;

type Utf8Write = (this: Uint8Array, text: string, at: number) => number;

const { Buffer: nodeBuffer, process } = globalThis as {
  Buffer?: { byteLength(text: string): number; prototype: { utf8Write?: Utf8Write } };
  process?: { versions?: { node?: string; bun?: string; deno?: string } };
};
const { node = '', bun, deno } = process?.versions ?? {};

/** Node's own encoder needs no view of the bytes. That of 22.7 writes Latin-1 once it is optimised. */
const utf8Write =
  bun || deno || /^(22\.7\.|$)/.test(node) ? undefined : nodeBuffer?.prototype.utf8Write;

/** Up to this many UTF-16 units, a loop in JavaScript beats a native call, which Node 24 has made twice as fast. */
export const MAX_LOOPED_LENGTH = utf8Write && parseInt(node) >= 24 ? 24 : 40;

/** From this length on, room for the worst case costs more than finding out whether it applies. */
export const MIN_MEASURED_LENGTH = 16 * 1024;

/** At least the size of a text in UTF-8. */
export function utf8Bound(text: string): number {
  return nodeBuffer ? nodeBuffer.byteLength(text) : 3 * text.length;
}

/** ASCII goes four characters to a store, which is a third faster than one by one. */
export function putShortString(
  bytes: Uint8Array,
  view: DataView,
  at: number,
  text: string,
  length: number,
): number {
  let end = at + 1;
  let i = 0;
  for (; i + 4 <= length; i += 4, end += 4) {
    const first = charCodeAt.call(text, i);
    const second = charCodeAt.call(text, i + 1);
    const third = charCodeAt.call(text, i + 2);
    const fourth = charCodeAt.call(text, i + 3);
    if ((first | second | third | fourth) >= 0x80) break;
    view.setInt32(end, first | (second << 8) | (third << 16) | (fourth << 24), true);
  }
  for (; i < length; i++) {
    const code = charCodeAt.call(text, i);
    if (code >= 0x80) return putPrefixed(bytes, at, putUtf8(bytes, end, text, i, length));
    bytes[end++] = code;
  }
  bytes[at] = length << 1;
  return end;
}

function putPrefixed(bytes: Uint8Array, at: number, end: number): number {
  return putPrefix(bytes, at, 1, end, end - at - 1);
}

function putUtf8(bytes: Uint8Array, at: number, text: string, i: number, length: number): number {
  while (i < length) {
    let code = charCodeAt.call(text, i++);
    if (code < 0x80) {
      bytes[at++] = code;
      continue;
    }
    if (code < 0x800) bytes[at++] = 0xc0 | (code >> 6);
    else {
      if ((code & 0xf800) === 0xd800) {
        const next = i < length ? charCodeAt.call(text, i) : 0;
        // A surrogate with no partner has no UTF-8 form.
        code =
          code < 0xdc00 && (next & 0xfc00) === 0xdc00
            ? ((code - 0xd7c0) << 10) | (next & 0x3ff)
            : 0xfffd;
      }
      if (code > 0xffff) {
        bytes[at++] = 0xf0 | (code >> 18);
        bytes[at++] = 0x80 | ((code >> 12) & 0x3f);
        i++;
      } else bytes[at++] = 0xe0 | (code >> 12);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (code & 0x3f);
  }
  return at;
}

/** Takes the buffer beside its bytes, since `subarray` and `bytes.buffer` are both slow. */
export function putLongString(
  bytes: Uint8Array,
  buffer: ArrayBuffer,
  at: number,
  text: string,
  length: number,
): number {
  const reserved = sizeOfLength(length);
  const written = utf8Write
    ? utf8Write.call(bytes, text, at + reserved)
    : encoder.encodeInto(text, new Uint8Array(buffer, at + reserved)).written;
  return putPrefix(bytes, at, reserved, at + reserved + written, written);
}
