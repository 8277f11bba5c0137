/**
 * Runs `compute` on first use. Compilers make a record's fields this way, which spares the work for
 * types that no value reaches, and keeps deep or recursive schemas off the stack.
 */
export function lazily<Result>(compute: () => Result): () => Result {
  let result: Result | undefined;
  return () => (result ??= compute());
}
