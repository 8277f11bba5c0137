/** How values are read and written. Only tests change this. */
export const engine = {
  /** Turns itself off the first time that the runtime refuses `new Function`. */
  generatesCode: true,
  /**
   * Generating code costs as much as running closures over some 16 KB, so that much is done with
   * closures first. A schema that is used once or twice never pays for it.
   */
  warmUpBytes: 16 * 1024,
};
