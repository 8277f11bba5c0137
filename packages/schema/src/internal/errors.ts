/**
 * Creating errors and warnings, and describing values and paths in their messages. Only Avrokit's
 * packages may import this module.
 */
export { describeValue, quote } from '../support/describe.js';
export { isFromAnyCopy, isInstance, messageOf, toAvroError } from '../support/error.js';
export { copyError, type Hints, hintsOf, withHints } from '../support/hints.js';
export { didYouMean } from '../support/nearest-name.js';
export { errorWithin, joinPath } from '../support/path.js';
export { warnOnce } from '../support/warn.js';
export { hintsOfWarning, warnWithHints } from '../support/warn-with-hints.js';
