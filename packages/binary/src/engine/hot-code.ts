import { engine } from './engine.js';

/** Each call counts as this many extra bytes, because a call has a fixed cost of its own. */
const BYTES_PER_CALL = 256;

/** Code that is generated only after enough work has been done to justify the cost. */
export class HotCode<Code> {
  /** Undefined during the warm-up. It stays undefined if the runtime forbids generating code. */
  code: Code | undefined = undefined;
  #bytesLeft = engine.warmUpBytes;
  #generate: (() => Code) | undefined;

  constructor(generate: (() => Code) | undefined) {
    this.#generate = generate;
  }

  /** Counts `bytes` toward the warm-up. Returns the code if it has been generated. */
  warm(bytes: number): Code | undefined {
    const generate = this.#generate;
    if (!generate || (this.#bytesLeft -= bytes + BYTES_PER_CALL) > 0) return this.code;
    this.#generate = undefined;
    try {
      if (engine.generatesCode) this.code = generate();
    } catch (error) {
      // Runtimes throw different errors when they forbid code generation. A RangeError only means
      // that this schema is too large, so other schemas may still generate code.
      if (error instanceof SyntaxError) throw error;
      if (!(error instanceof RangeError)) engine.generatesCode = false;
    }
    return this.code;
  }
}
