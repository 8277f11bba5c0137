/** What the Avrokit packages share. It is no promise, and applications must not import it. */
export { findDeclaredNames } from './find-declared-names.js';
export { startsLikeIdl } from './starts-like-idl.js';
