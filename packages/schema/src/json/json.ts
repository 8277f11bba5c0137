import { describeValue } from '../support/describe.js';
import { AvroError } from '../support/error.js';
import { isObject, setOwn } from '../support/objects.js';
import { runTask, type Task } from '../support/task.js';
import { spellingOf, withSpellings } from './spellings.js';

/** A JSON value. Integers past 2^53 are bigints, so that they stay exact. */
export type Json = null | boolean | number | bigint | string | readonly Json[] | JsonObject;

/** A JSON object. */
export interface JsonObject {
  readonly [key: string]: Json | undefined;
}

/** `Array.isArray`, typed for JSON. */
export const isJsonArray = Array.isArray as (json: unknown) => json is readonly Json[];

/** Whether a JSON value is an object. */
export const isJsonObject = isObject as (json: unknown) => json is JsonObject;

/** Like `JSON.stringify`, but keeps bigints and the sign of -0, and prints NaN as `"NaN"`. */
export function stringifyJson(json: Json, indent = ''): string {
  return isScalar(json) ? stringifyScalar(json) : runTask(stringifyNested(json, indent, '\n'));
}

function isScalar(json: unknown): json is null | boolean | number | bigint | string {
  return typeof json === 'object' ? json === null : SCALAR_TYPES.includes(typeof json);
}

const SCALAR_TYPES = ['string', 'number', 'boolean', 'bigint'];

function stringifyScalar(json: null | boolean | number | bigint | string): string {
  if (typeof json === 'number') return stringifyNumber(json);
  return typeof json === 'string' ? JSON.stringify(json) : String(json);
}

function* stringifyNested(
  json: readonly Json[] | JsonObject,
  indent: string,
  margin: string,
): Task<string> {
  const [outer, inner, colon] = indent ? [margin, margin + indent, ': '] : ['', '', ':'];
  const isArray = isJsonArray(json);
  let body = '';
  for (const [key, item] of Object.entries(json)) {
    if (item === undefined) continue;
    const spelling = spellingOf(json, key);
    const text =
      spelling && Number(spelling) === item
        ? spelling
        : isScalar(item)
          ? stringifyScalar(item)
          : yield stringifyNested(item, indent, inner);
    body += (body && ',') + inner + (isArray ? '' : JSON.stringify(key) + colon) + text;
  }
  body &&= body + outer;
  return isArray ? `[${body}]` : `{${body}}`;
}

/** Returns the JSON text of a double. NaN and the infinities become JSON strings. */
export function stringifyNumber(number: number): string {
  if (!Number.isFinite(number)) return `"${number}"`;
  return number === 0 && 1 / number < 0 ? '-0.0' : `${number}`;
}

/**
 * Returns a frozen deep copy of a caller's value, and throws if the value is not JSON. `checkDepth`
 * is called for each array and object, and may throw.
 */
export function copyJson(value: unknown, checkDepth: (depth: number) => void, depth = 1): Json {
  if (isScalar(value)) return value;
  checkDepth(depth);
  if (Array.isArray(value)) {
    return Object.freeze(
      withSpellings(
        Array.from(value, (item) => copyJson(item, checkDepth, depth + 1)),
        value,
      ),
    );
  }
  if (!isObject(value)) {
    throw new AvroError('INVALID_SCHEMA', `expected JSON, got ${describeValue(value)}`);
  }
  const copy: Record<string, Json> = {};
  for (const [key, item] of Object.entries(value)) {
    if (item !== undefined) setOwn(copy, key, copyJson(item, checkDepth, depth + 1));
  }
  return Object.freeze(withSpellings(copy, value));
}

/** Converts the JSON of a float or a double to a number. Returns undefined if it is invalid. */
export function numberFromJson(json: unknown): number | undefined {
  if (typeof json === 'number') return json;
  const isSpecial = json === 'NaN' || json === 'Infinity' || json === '-Infinity';
  return isSpecial || typeof json === 'bigint' ? Number(json) : undefined;
}

/**
 * Converts the JSON of `bytes` or a `fixed` to bytes. The JSON must be a string with one character
 * from U+0000 to U+00FF for each byte. Returns undefined if it is not.
 */
export function bytesFromJson(json: unknown): Uint8Array | undefined {
  if (typeof json !== 'string') return undefined;
  const bytes = new Uint8Array(json.length);
  for (let i = 0; i < json.length; i++) {
    const code = json.charCodeAt(i);
    if (code > 0xff) return undefined;
    bytes[i] = code;
  }
  return bytes;
}
