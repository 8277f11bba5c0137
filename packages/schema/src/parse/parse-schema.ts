import type { Schema } from '../model/schema.js';
import { toAvroError } from '../support/error.js';
import type { SchemaOf } from '../values/infer.js';
import type { ParseOptions } from './options.js';
import { readDefinition } from './read-definition.js';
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
