/** The ways in which other tools write logical values in ordinary JSON. */
import type { Json, SchemaNode } from '@avrokit/schema';
import { ExactNumber, RoundedNumber, withPlainNumbers } from './exact-number.js';

const EPOCH_TYPES = /^(date|time-(millis|micros)|(local-)?timestamp-(millis|micros|nanos))$/;

/** Whether a type's values may be given as the number that is stored: days, or units since 1970. */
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
    // Java adds the name of a region after the offset, and Go that of a zone.
    String.raw`(?:(?<=Z|[+-]\d\d:?\d\d)(?:\[[\w/+-]+\]| [A-Z]{3,5}))?$`,
  ].join(''),
  'i',
);

/** Returns a function that puts a value into the form that a type's own conversion reads. */
export function respellerOf(schema: SchemaNode): (json: Json) => Json {
  if (isDecimal(schema)) return decimalAsText;
  return schema.logical?.type.name.includes('timestamp-') ? timestampAsIso : withPlainNumbers;
}

function decimalAsText(json: Json): Json {
  if (json instanceof ExactNumber) return json instanceof RoundedNumber ? json : json.text;
  return typeof json === 'number' || typeof json === 'bigint' ? `${json}` : json;
}

/** Reads what SQL, BigQuery, Python, Go and Java print. A zone is never added or taken away. */
function timestampAsIso(json: Json): Json {
  const parts = typeof json === 'string' && TIMESTAMP.exec(json);
  if (!parts) return withPlainNumbers(json);
  const [, year, month, day, hours, minutes, seconds, fraction, utc, offset, offsetMinutes = '00'] =
    parts;
  const time = `${hours}:${minutes}${seconds ? `:${seconds}` : ''}${fraction ? `.${fraction}` : ''}`;
  const zone = offset ? `${offset}:${offsetMinutes}` : utc ? 'Z' : '';
  return `${year}-${month}-${day}T${time}${zone}`;
}
