/** What the Avrokit packages share. It is no promise, and applications must not import it. */
export { definitionOf } from './infer-schema.js';
export { ObservedShape } from './observed-shape.js';
export { plainLogicalTypes } from './plain-logical-types.js';
