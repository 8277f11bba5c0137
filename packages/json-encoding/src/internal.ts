/**
 * Code that Avrokit's packages share. It can change in any release, and applications must not
 * import it.
 */
export { definitionOf } from './infer-schema.js';
export { ObservedShape } from './observed-shape.js';
export { plainLogicalTypes } from './plain-logical-types.js';
