import { engine } from './engine.js';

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
