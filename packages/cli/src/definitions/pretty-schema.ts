import { parseJson, stringifyJson } from '@avrokit/schema/internal/json';
import type { Arguments } from '../arguments.js';

/** A schema's text, indented, and otherwise as it was written. */
export function prettySchema(text: string, { limits }: Arguments): string {
  const json = /^\w+$/.test(text)
    ? text
    : parseJson(text, { lenient: true, keepsSpellings: true, limits });
  return stringifyJson(json, '  ');
}
