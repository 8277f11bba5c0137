/**
 * Validation of options, and the limits on input. Only Avrokit's packages may import this module.
 */
export {
  checkChoice,
  checkInteger,
  type OptionNames,
  warnOfUnknownOptions,
} from '../support/check-options.js';
export { checkSchemaSize, LIMIT_OPTIONS, limitError, resolveLimits } from '../support/limits.js';
