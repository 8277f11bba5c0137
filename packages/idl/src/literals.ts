/** Values in IDL are JSON, extended with Java's syntax for numbers and escapes. */
import type { Json, JsonObject } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { setSpelling, stringifyNumber } from '@avrokit/schema/internal/json';
import { type Properties, setOwn } from '@avrokit/schema/internal/objects';
import type { Scanner, Token } from './scanner.js';
import { errorAt } from './source.js';

const WORDS = new Map<string, Json>(
  Object.entries({ true: true, false: false, null: null, NaN, Infinity }),
);
const ESCAPES = new Map(
  Object.entries({
    n: '\n',
    r: '\r',
    t: '\t',
    b: '\b',
    f: '\f',
    '\\': '\\',
    '/': '/',
    '"': '"',
    "'": "'",
  }),
);

/**
 * Reads a value and stores it in an object or array. A number that is written as a float, such as
 * `1.0`, keeps a decimal point when it is printed.
 */
export function readMember(scanner: Scanner, holder: object, key: string): void {
  const { kind, text } = scanner.token;
  const value = readValue(scanner);
  setOwn(holder as Properties, key, value);
  const isFloat = kind === 'number' && !INTEGER.test(text.replace(/^[+-]/, '').toLowerCase());
  if (!isFloat || typeof value !== 'number') return;
  if (/^-?\d+$/.test(stringifyNumber(value))) setSpelling(holder, key, `${value}.0`);
}

export function readValue(scanner: Scanner): Json {
  if (scanner.take('[')) {
    const items: Json[] = [];
    scanner.nested(() => scanner.list(']', () => readMember(scanner, items, `${items.length}`)));
    return items;
  }
  if (scanner.take('{')) {
    const entries: JsonObject = {};
    scanner.nested(() => scanner.list('}', () => readEntry(scanner, entries)));
    return entries;
  }
  const { kind, text } = scanner.token;
  if (kind === 'string') return readString(scanner);
  if (kind === 'number') return numberOf(scanner.next());
  if (!WORDS.has(text)) throw scanner.unexpected('a JSON value');
  return WORDS.get(scanner.next().text)!;
}

function readEntry(scanner: Scanner, entries: JsonObject): void {
  const key = readString(scanner);
  scanner.expect(':');
  readMember(scanner, entries, key);
}

export function readString(scanner: Scanner): string {
  const token = scanner.expectKind('string', 'a string');
  return token.text
    .slice(1, -1)
    .replace(
      /\\(?:u([\da-fA-F]{4})|([0-3][0-7]{2}|[0-7]{1,2})|([^]))/g,
      (all, hex?: string, octal?: string, letter?: string) => {
        if (letter === undefined)
          return String.fromCharCode(hex ? parseInt(hex, 16) : parseInt(octal!, 8));
        if (!ESCAPES.has(letter)) throw errorAt(token, `invalid escape ${quote(all)}`);
        return ESCAPES.get(letter)!;
      },
    );
}

const INTEGER = /^(?:0x[\da-f]{1,256}|0[0-7]{0,256}|[1-9]\d{0,256})(?=l?$)/;
const HEX_FLOAT = /^0x([\da-f]*)\.?([\da-f]*)p([+-]?\d+)[fd]?$/;

function numberOf(token: Token): number | bigint {
  const sign = token.text.startsWith('-') ? -1 : 1;
  const unsigned = token.text.replace(/^[+-]/, '');
  if (unsigned === 'NaN' || unsigned === 'Infinity') return sign * Number(unsigned);
  const text = unsigned.toLowerCase();
  const digits = INTEGER.exec(text)?.[0];
  if (digits) {
    const integer = BigInt(sign) * BigInt(digits.replace(/^0(?=\d)/, '0o'));
    return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
  }
  const [, whole, fraction = '', exponent] = HEX_FLOAT.exec(text) ?? [];
  const number = exponent
    ? parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length)
    : Number(text.replace(/[fd]$/, ''));
  if (Number.isNaN(number)) throw errorAt(token, `invalid number ${quote(token.text)}`);
  return sign * number;
}
