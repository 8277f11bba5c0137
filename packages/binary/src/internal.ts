/** What the Avrokit packages share. It is no promise, and applications must not import it. */
export { HotCode } from './engine/hot-code.js';
export { Program } from './engine/program.js';
export { type FramingGuess, guessFraming } from './guess-framing.js';
