/**
 * Runs `compute` on first use, and caches the result. The compilers use this for a record's fields.
 * That saves the work for types that no value reaches, and keeps deep or recursive schemas from
 * overflowing the stack.
 */
export function lazily<Result>(compute: () => Result): () => Result {
  let result: Result | undefined;
  return () => (result ??= compute());
}
