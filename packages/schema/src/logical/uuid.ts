import type { Conversion, LogicalType } from '../model/logical-type.js';
import { refuse } from './refuse.js';

/**
 * The pattern repeats each character class. That runs twice as fast as quantifiers such as `{8}`,
 * which V8 compiles into loops.
 */
const UUID = /* @__PURE__ */ new RegExp(
  `^${[8, 4, 4, 4, 12].map((count) => '[0-9a-fA-F]'.repeat(count)).join('-')}$`,
);

function check(value: unknown): string {
  return typeof value === 'string' && UUID.test(value) ? value : refuse('a UUID', value);
}

const asString: Conversion<string> = { fromBase: check, toBase: check };

/** The position in the text of each byte's two digits. */
const DIGIT_OFFSETS = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];
const codes = /* @__PURE__ */ Array.from({ length: 36 }, () => 0x2d);

const codeOfDigit = (digit: number): number => digit + (digit < 10 ? 0x30 : 0x57);
const digitOfCode = (code: number): number => (code & 0xf) + 9 * (code >> 6);

/** Formats 16 bytes as the text of a UUID. */
export function formatUuid(bytes: Uint8Array): string {
  for (let i = 0; i < DIGIT_OFFSETS.length; i++) {
    codes[DIGIT_OFFSETS[i]!] = codeOfDigit(bytes[i]! >> 4);
    codes[DIGIT_OFFSETS[i]! + 1] = codeOfDigit(bytes[i]! & 0xf);
  }
  return String.fromCharCode(...codes);
}

function parseUuid(text: string): Uint8Array {
  const bytes = new Uint8Array(DIGIT_OFFSETS.length);
  for (let i = 0; i < DIGIT_OFFSETS.length; i++) {
    bytes[i] =
      (digitOfCode(text.charCodeAt(DIGIT_OFFSETS[i]!)) << 4) |
      digitOfCode(text.charCodeAt(DIGIT_OFFSETS[i]! + 1));
  }
  return bytes;
}

const asFixed: Conversion<string> = {
  fromBase: (bytes: Uint8Array): string => formatUuid(bytes),
  toBase: (value: string): Uint8Array => parseUuid(check(value)),
};

export const uuid = {
  name: 'uuid',
  baseTypes: ['string', 'fixed'],
  fixedSize: 16,
  kind: 'string',
  bind: (schema): Conversion<string> => (schema.type === 'fixed' ? asFixed : asString),
} as const satisfies LogicalType<string>;
