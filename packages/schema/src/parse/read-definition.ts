import { parseJson } from '../json/parse-json.js';
import { checkSchemaSize, resolveLimits } from '../support/limits.js';
import type { ParseOptions } from './options.js';

/** Parses a definition that is JSON text. Any other definition is returned unchanged. */
export function readDefinition(definition: unknown, { lenient, limits }: ParseOptions): unknown {
  if (typeof definition !== 'string') return definition;
  checkSchemaSize(definition, resolveLimits(limits));
  if (/^[\w.]+$/.test(definition)) return definition;
  return parseJson(definition.replace(/^\uFEFF/, ''), { lenient, limits, keepsSpellings: true });
}
