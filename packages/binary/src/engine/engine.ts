/** Whether to compile to JavaScript source. It turns itself off the first time that is refused. */
export const engine = { generatesCode: true };

/** Runs `generate`, unless the runtime forbids `new Function`. */
export function tryGenerating<T>(generate: () => T): T | undefined {
  if (!engine.generatesCode) return undefined;
  try {
    return generate();
  } catch (error) {
    // Runtimes differ in what they throw. A RangeError is about this schema's size alone.
    if (error instanceof SyntaxError) throw error;
    if (!(error instanceof RangeError)) engine.generatesCode = false;
    return undefined;
  }
}
