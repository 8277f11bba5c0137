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

/** A call has a cost of its own, however few bytes it handles. */
const BYTES_PER_CALL = 256;

/** Code that is generated once there has been enough work to justify it. */
export class HotCode<Code> {
  /** Undefined until then, and for ever where the runtime forbids it. */
  code: Code | undefined = undefined;
  #bytesLeft = engine.warmUpBytes;

  constructor(private generate: (() => Code) | undefined) {}

  /** Counts work on so many bytes, and gives the code if there is any by now. */
  warm(bytes: number): Code | undefined {
    const { generate } = this;
    if (!generate || (this.#bytesLeft -= bytes + BYTES_PER_CALL) > 0) return this.code;
    this.generate = undefined;
    try {
      if (engine.generatesCode) this.code = generate();
    } catch (error) {
      // Runtimes differ in how they refuse. A RangeError is about this schema's size alone.
      if (error instanceof SyntaxError) throw error;
      if (!(error instanceof RangeError)) engine.generatesCode = false;
    }
    return this.code;
  }
}
