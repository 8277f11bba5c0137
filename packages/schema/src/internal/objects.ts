/**
 * Safe access to the properties of values that come from users. Only Avrokit's packages may import
 * this module.
 */
export {
  getField,
  isArray,
  isInheritedName,
  isObject,
  isString,
  type Properties,
  setOwn,
} from '../support/objects.js';
export { tagOf } from '../support/tag.js';
