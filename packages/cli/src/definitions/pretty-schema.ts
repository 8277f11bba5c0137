import { parseJson, stringifyJson } from '@avrokit/schema/internal/json';
import type { Arguments } from '../arguments.js';

/** Indents the text of a schema. Everything else, such as the spelling of numbers, is kept. */
export function prettySchema(text: string, { limits }: Arguments): string {
  const json = /^\w+$/.test(text)
    ? text
    : parseJson(text, { lenient: true, keepsSpellings: true, limits });
  return stringifyJson(json, '  ');
}
