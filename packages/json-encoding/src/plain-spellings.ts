/** The formats that other tools use for logical values in ordinary JSON. */
import type { Json, SchemaNode } from '@avrokit/schema';
import { ExactNumber, RoundedNumber, withPlainNumbers } from './exact-number.js';

const EPOCH_TYPES = /^(date|time-(millis|micros)|(local-)?timestamp-(millis|micros|nanos))$/;

/**
 * Whether a type's values may be given as the stored number: days or time units since 1970, or time
 * units since midnight.
 */
export function takesEpochNumbers({ logical }: SchemaNode): boolean {
  return EPOCH_TYPES.test(logical?.type.name ?? '');
}

export function isDecimal({ logical }: SchemaNode): boolean {
  return logical?.type.name === 'decimal' || logical?.type.name === 'big-decimal';
}

export function isJsonNumber(json: Json): boolean {
  return typeof json === 'number' || typeof json === 'bigint' || json instanceof ExactNumber;
}

const TIMESTAMP = new RegExp(
  [
    String.raw`^(\d{4}|[+-]\d{6,9}(?=-))[-/]?(\d\d)[-/]?(\d\d)`,
    String.raw`[T ](\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?`,
    String.raw` ?(Z|UTC|GMT)?(?:([+-]\d\d)(?::?(\d\d))?)?`,
    // After the offset, Java adds the name of a region and Go adds the name of a zone.
    String.raw`(?:(?<=Z|[+-]\d\d:?\d\d)(?:\[[\w/+-]+\]| [A-Z]{3,5}))?$`,
  ].join(''),
  'i',
);

/** Returns a function that rewrites JSON into the form that the type's conversion expects. */
export function normalizerOf(schema: SchemaNode): (json: Json) => Json {
  if (isDecimal(schema)) return decimalAsText;
  return schema.logical?.type.name.includes('timestamp-') ? timestampAsIso : withPlainNumbers;
}

function decimalAsText(json: Json): Json {
  if (json instanceof ExactNumber) return json instanceof RoundedNumber ? json : json.text;
  return typeof json === 'number' || typeof json === 'bigint' ? `${json}` : json;
}

/**
 * Rewrites the timestamp formats of SQL, BigQuery, Python, Go and Java as ISO 8601. It never adds
 * or removes a time zone.
 */
function timestampAsIso(json: Json): Json {
  const parts = typeof json === 'string' && TIMESTAMP.exec(json);
  if (!parts) return withPlainNumbers(json);
  const [, year, month, day, hours, minutes, seconds, fraction, utc, offset, offsetMinutes = '00'] =
    parts;
  const time = `${hours}:${minutes}${seconds ? `:${seconds}` : ''}${fraction ? `.${fraction}` : ''}`;
  const zone = offset ? `${offset}:${offsetMinutes}` : utc ? 'Z' : '';
  return `${year}-${month}-${day}T${time}${zone}`;
}
