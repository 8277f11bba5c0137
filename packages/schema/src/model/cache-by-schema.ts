import { checkSchema } from './check-schema.js';
import type { SchemaNode } from './schema.js';

/** Runs `compute` once for each schema. The cached result is released together with the schema. */
export function cacheBySchema<S extends SchemaNode, Result>(
  compute: (schema: S) => Result,
): (schema: S) => Result {
  const results = new WeakMap<S, Result>();
  return (schema) => {
    let result = results.get(schema);
    if (result === undefined) {
      checkSchema(schema);
      result = compute(schema);
      results.set(schema, result);
    }
    return result;
  };
}
