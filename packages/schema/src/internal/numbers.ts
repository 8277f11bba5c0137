/**
 * The ranges of Avro's number types, and conversions between those types. Only Avrokit's packages
 * may import this module.
 */
export { isFloat, isInt, isLong } from '../support/number-ranges.js';
export { POWERS_OF_TEN } from '../support/powers-of-ten.js';
export { roundToFloat, toLongMode } from '../values/numbers.js';
