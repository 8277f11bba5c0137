import type { Json } from '@avrokit/schema';
import { isJsonArray, isJsonObject, readNumber } from '@avrokit/schema/internal/json';

/**
 * A JSON number that is kept as text, because a double might lose some of its digits. Examples are
 * `12345678901234567.89` and `9.007199254740993e15`.
 */
export class ExactNumber {
  constructor(readonly text: string) {}

  /** The tag prevents the object from being accepted as a record or a map. Errors also show it. */
  get [Symbol.toStringTag](): string {
    return `number ${this.text}`;
  }

  /** Whether the nearest double prints with the same digits. */
  fitsDouble(): boolean {
    const digitsOf = (text: string): string =>
      text
        .replace(/e.*|\D/gi, '')
        .replace(/^0+/, '')
        .replace(/(?<!0)0+$/, '');
    return digitsOf(this.text) === digitsOf(`${Number(this.text)}`);
  }

  /** Returns the number as an integer, or undefined if it has a fraction or is far too long. */
  toInteger(): bigint | undefined {
    const [, whole, fraction = '', exponent = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(
      this.text,
    )!;
    const shift = Number(exponent) - fraction.length;
    if (Math.abs(shift) > MAX_INTEGER_TEXT || this.text.length > MAX_INTEGER_TEXT) return undefined;
    const digits = BigInt(whole + fraction);
    const scale = 10n ** BigInt(Math.abs(shift));
    if (shift >= 0) return digits * scale;
    return digits % scale === 0n ? digits / scale : undefined;
  }
}

/**
 * A number that was parsed outside this package and may have lost digits there. Only a float or a
 * double accepts it.
 */
export class RoundedNumber extends ExactNumber {
  override get [Symbol.toStringTag](): string {
    return `number ${this.text}, which may be rounded`;
  }

  override toInteger(): undefined {
    return undefined;
  }
}

const MAX_INTEGER_TEXT = 100;
/** A double can hold any number of up to 15 significant digits. */
const MAX_EXACT_LENGTH = 15;

/** The `readNumber` option for `parseJson`. It reads a JSON number without losing any digit. */
export function readExactly(text: string): Json {
  const value = readNumber(text);
  const isExact =
    typeof value === 'bigint' ||
    (text.length <= MAX_EXACT_LENGTH && !/e/i.test(text)) ||
    (Math.abs(value) < 2 ** 53 && `${value}` === text);
  return isExact ? value : (new ExactNumber(text) as unknown as Json);
}

/** Replaces each ExactNumber with a double, for code that expects the output of `JSON.parse`. */
export function withPlainNumbers(json: Json): Json {
  if (json instanceof ExactNumber) return Number(json.text);
  if (isJsonArray(json)) return json.map(withPlainNumbers);
  if (!isJsonObject(json)) return json;
  return Object.fromEntries(
    Object.entries(json).map(([key, item]) => [key, withPlainNumbers(item!)]),
  );
}
