import type { Json } from '@avrokit/schema';
import { isJsonArray, isJsonObject, readNumber } from '@avrokit/schema/internal/json';

/** A number whose text says more than a double can: `12345678901234567.89`, or `9.007199254740993e15`. */
export class ExactNumber {
  constructor(readonly text: string) {}

  /** This keeps it from passing for a record or a map, and names it in an error. */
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

  /** The integer that it is, if it is one of a plausible size. */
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

/** A number that was parsed elsewhere, and may have lost digits there. Only a float or a double takes it. */
export class RoundedNumber extends ExactNumber {
  override get [Symbol.toStringTag](): string {
    return `number ${this.text}, which may be rounded`;
  }

  override toInteger(): undefined {
    return undefined;
  }
}

const MAX_INTEGER_TEXT = 100;
/** A double keeps any 15 digits. */
const MAX_KEPT_LENGTH = 15;

/** Reads the text of a JSON number so that nothing is lost, for `parseJson`. */
export function readExactly(text: string): Json {
  const value = readNumber(text);
  const isKept =
    typeof value === 'bigint' ||
    (text.length <= MAX_KEPT_LENGTH && !/e/i.test(text)) ||
    (Math.abs(value) < 2 ** 53 && `${value}` === text);
  return isKept ? value : (new ExactNumber(text) as unknown as Json);
}

/** JSON as `JSON.parse` gives it, for code that knows no ExactNumber. */
export function withPlainNumbers(json: Json): Json {
  if (json instanceof ExactNumber) return Number(json.text);
  if (isJsonArray(json)) return json.map(withPlainNumbers);
  if (!isJsonObject(json)) return json;
  return Object.fromEntries(
    Object.entries(json).map(([key, item]) => [key, withPlainNumbers(item!)]),
  );
}
