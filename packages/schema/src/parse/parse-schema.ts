import { toAvroError } from '../error.js';
import type { SchemaOf } from '../infer.js';
import { parseJson } from '../json/parse-json.js';
import { checkSchemaSize, resolveLimits } from '../limits.js';
import type { Schema } from '../schema.js';
import type { ParseOptions } from './options.js';
import { SchemaParser } from './schema-parser.js';

/**
 * Parses a schema from JSON text, a JSON value, or a bare name such as `'int'`.
 * Written as a literal, the definition also gives the static type: see `Infer`.
 */
export function parseSchema<const Definition, const Options extends ParseOptions = object>(
  definition: Definition,
  options?: Options,
): SchemaOf<Definition, Options>;
export function parseSchema(definition: unknown, options: ParseOptions = {}): Schema {
  try {
    const parser = new SchemaParser(options);
    const schema = parser.parse(readDefinition(definition, options));
    parser.finish();
    return schema;
  } catch (error) {
    throw toAvroError(error, 'INVALID_SCHEMA');
  }
}

/** Parses a definition that is JSON text, and returns any other as it is. */
export function readDefinition(definition: unknown, options: ParseOptions): unknown {
  if (typeof definition !== 'string') return definition;
  checkSchemaSize(definition, resolveLimits(options.limits));
  if (/^[\w.]+$/.test(definition)) return definition;
  return parseJson(definition.replace(/^\uFEFF/, ''), options);
}
