/**
 * Binding logical types to schemas, and the fast paths of their conversions. Only Avrokit's
 * packages may import this module.
 */
export { bindLogicalType } from '../logical/bind.js';
export { decimalShapeOf } from '../logical/decimal-shape.js';
export { type InPlace, inPlaceConversionOf } from '../logical/in-place.js';
export { formatUuid } from '../logical/uuid.js';
