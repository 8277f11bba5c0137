/**
 * Decides when values are read and written with generated code. Only tests change these settings.
 */
export const engine = {
  /** Becomes false the first time that the runtime refuses `new Function`. */
  generatesCode: true,
  /**
   * Generating code takes as long as running the closures over about 16 KB. The closures therefore
   * handle this many bytes first, and a schema that is used once or twice never generates code.
   */
  warmUpBytes: 16 * 1024,
};
