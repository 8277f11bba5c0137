/**
 * Shared between the Avrokit packages. This API is not stable, so applications must not import it.
 */
export { findDeclaredNames } from './find-declared-names.js';
export { startsLikeIdl } from './starts-like-idl.js';
