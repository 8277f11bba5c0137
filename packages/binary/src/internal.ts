/** Shared by the Avrokit packages. It is not a stable API, and applications must not import it. */
export { HotCode } from './engine/hot-code.js';
export { Program } from './engine/program.js';
export { type FramingGuess, guessFraming } from './guess-framing.js';
