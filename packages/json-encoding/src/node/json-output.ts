import { isUtf8 } from 'node:buffer';
import { stringifyNumber } from '@avrokit/schema/internal/json';
import { POWERS_OF_TEN } from '@avrokit/schema/internal/numbers';

const ZERO = 0x30;
const QUOTE = 0x22;
const MINUS = 0x2d;
const POINT = 0x2e;

/** The text that JSON writes inside a string for each byte below 0x80. */
const ESCAPES = Array.from({ length: 0x80 }, (_, byte) =>
  JSON.stringify(String.fromCharCode(byte)).slice(1, -1),
);
const NEEDS_NO_ESCAPE = new Uint8Array(0x100).map((_, byte) => Number(ESCAPES[byte]?.length === 1));
const MAX_ESCAPE_BYTES = 6;

/** Enough bytes for any number. */
const MAX_NUMBER_BYTES = 32;

/** If a decimal of up to 15 digits parses to a double, it is the shortest text of that double. */
const EXACT_DIGITS = 15;

/** A constant piece of JSON. It is stored as 32-bit words, which are faster to copy than bytes. */
export class Piece {
  readonly length: number;
  readonly words: Int32Array;

  constructor(text: string) {
    const bytes = Buffer.from(`${text}   `);
    this.length = bytes.length - 3;
    this.words = new Int32Array(bytes.length >> 2).map((_, i) => bytes.readInt32LE(4 * i));
  }
}

/** A growing buffer of JSON in UTF-8. It writes every value exactly as `encodeJson` does. */
export class JsonOutput {
  length = 0;
  #bytes = Buffer.allocUnsafeSlow(64 * 1024);
  #view = new DataView(this.#bytes.buffer);

  take(): Uint8Array {
    const taken = Buffer.from(this.#bytes.subarray(0, this.length));
    this.length = 0;
    return taken;
  }

  byte(byte: number): void {
    this.#reserve(1);
    this.#bytes[this.length++] = byte;
  }

  piece({ length, words }: Piece): void {
    this.#reserve(length + 3);
    const view = this.#view;
    const at = this.length;
    for (let i = 0; i < words.length; i++) view.setInt32(at + 4 * i, words[i]!, true);
    this.length = at + length;
  }

  /** Appends text that is already JSON. */
  json(text: string): void {
    this.#reserve(3 * text.length);
    this.length += this.#bytes.write(text, this.length);
  }

  integer(value: number | bigint): void {
    if (typeof value === 'bigint') return this.#ascii(`${value}`);
    this.#reserve(MAX_NUMBER_BYTES);
    if (value < 0) this.#bytes[this.length++] = MINUS;
    this.#digits(Math.abs(value), 1);
  }

  /**
   * Appends a double. Most doubles in real data are short decimals, and this method computes their
   * digits several times faster than the runtime does. Other doubles are left to the runtime.
   */
  double(value: number): void {
    const size = Math.abs(value);
    if (!(size >= 1e-6 && size < 1e15)) return this.#ascii(stringifyNumber(value));
    let places = EXACT_DIGITS;
    while (size >= POWERS_OF_TEN[EXACT_DIGITS - places]!) places--;
    const unit = POWERS_OF_TEN[places]!;
    const scaled = Math.round(size * unit);
    if (scaled / unit !== size) return this.#ascii(`${value}`);
    this.#reserve(MAX_NUMBER_BYTES);
    const whole = Math.floor(size);
    if (value < 0) this.#bytes[this.length++] = MINUS;
    this.#digits(whole, 1);
    if (whole === size) return;
    this.#bytes[this.length++] = POINT;
    this.#digits(scaled - whole * unit, places);
    while (this.#bytes[this.length - 1] === ZERO) this.length--;
  }

  /**
   * Appends a JSON string. The source is UTF-8, or one byte for each character if `isLatin1` is
   * set. Returns false if the source is not valid UTF-8.
   */
  string(source: Uint8Array, start: number, end: number, isLatin1: boolean): boolean {
    this.#reserve(MAX_ESCAPE_BYTES * (end - start) + 2);
    const bytes = this.#bytes;
    let at = this.length;
    let isAscii = true;
    bytes[at++] = QUOTE;
    for (let i = start; i < end; i++) {
      const byte = source[i]!;
      if (NEEDS_NO_ESCAPE[byte] === 1) bytes[at++] = byte;
      else if (byte < 0x80) at = putAscii(bytes, at, ESCAPES[byte]!);
      else {
        isAscii = false;
        if (isLatin1) bytes[at++] = 0xc0 | (byte >> 6);
        bytes[at++] = isLatin1 ? byte & 0xbf : byte;
      }
    }
    bytes[at++] = QUOTE;
    this.length = at;
    return (
      isAscii ||
      isLatin1 ||
      isUtf8(new Uint8Array(source.buffer, source.byteOffset + start, end - start))
    );
  }

  #ascii(text: string): void {
    this.#reserve(text.length);
    this.length = putAscii(this.#bytes, this.length, text);
  }

  /**
   * Appends the digits of an integer up to 2^53, padded with zeros to `width`. It handles eight
   * digits at a time, so that it can use 32-bit integer arithmetic.
   */
  #digits(value: number, width: number): void {
    if (value >= 1e8 || width > 8) {
      // The quotient is below 2^27, where doubles are too dense to round it up to an integer.
      const upper = Math.floor(value / 1e8);
      this.#digits(upper, width - 8);
      return this.#digits(value - upper * 1e8, 8);
    }
    let count = Math.max(width, 1);
    while (value >= POWERS_OF_TEN[count]!) count++;
    const bytes = this.#bytes;
    const start = this.length;
    let rest = value | 0;
    for (let at = start + count - 1; at >= start; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
    this.length = start + count;
  }

  #reserve(size: number): void {
    if (this.length + size > this.#bytes.length) this.#grow(size);
  }

  #grow(size: number): void {
    const bytes = Buffer.allocUnsafeSlow(2 * this.#bytes.length + size);
    this.#bytes.copy(bytes, 0, 0, this.length);
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
  }
}

function putAscii(bytes: Uint8Array, at: number, text: string): number {
  for (let i = 0; i < text.length; i++) bytes[at++] = text.charCodeAt(i);
  return at;
}
