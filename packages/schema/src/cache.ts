import { checkSchema, type SchemaNode } from './schema.js';

/**
 * Runs `compute` on first use. Compilers make a record's fields this way, which spares the work for
 * types that no value reaches, and keeps deep or recursive schemas off the stack.
 */
export function lazily<Result>(compute: () => Result): () => Result {
  let result: Result | undefined;
  return () => (result ??= compute());
}

/** Runs `compute` once for each schema. Its result lives no longer than the schema does. */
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
