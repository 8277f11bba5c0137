/**
 * These exports were released, so each must keep working as it is. Do not add to the list. No
 * Avrokit package imports this module. If an internal function has to change, keep its released
 * form here.
 */
export { areBytesEqual, concatBytes, isBytes, toHex } from './internal/bytes.js';
export { cacheBySchema, lazily, LruCache } from './internal/caches.js';
export { describeValue, errorWithin, messageOf, quote, toAvroError } from './internal/errors.js';
export {
  bytesFromJson,
  isJsonArray,
  isJsonObject,
  numberFromJson,
  parseJson,
  stringifyJson,
  stringifyNumber,
} from './internal/json.js';
export {
  checkSchema,
  childrenOf,
  countEmptyFields,
  describeSchema,
  isNamed,
  isPrimitiveName,
  kindOfBranch,
  labelIndexesOf,
  labelOf,
  namedTypesOf,
  qualifyName,
  symbolIndexesOf,
  takesNoBytes,
} from './internal/model.js';
export { backOff, describeUrl, parseUrl, reasonOf } from './internal/network.js';
export { isFloat, isInt, isLong, roundToFloat, toLongMode } from './internal/numbers.js';
export {
  getField,
  isArray,
  isInheritedName,
  isObject,
  isString,
  type Properties,
  setOwn,
} from './internal/objects.js';
export {
  checkChoice,
  checkInteger,
  checkSchemaSize,
  limitError,
  resolveLimits,
} from './internal/options.js';
export {
  Attributes,
  ForwardParser,
  haveSameEncoding,
  inside,
  readDefinition,
  schemaError,
  SchemaParser,
  valueOptionsOf,
} from './internal/parse.js';
export { SchemaPrinter } from './internal/print.js';
export { type Message, parseMessage, printProtocolBody } from './internal/protocol.js';
export {
  type ArrayPlan,
  createPlan,
  type EnumPlan,
  type MapPlan,
  mismatchError,
  type MismatchPlan,
  type Plan,
  type RecordPlan,
  type ScalarPlan,
  type UnionPlan,
} from './internal/resolution.js';
export { decodeText, detectEncoding, lineAndColumn } from './internal/text.js';
export {
  createBranchSelector,
  createRecordFactory,
  defaultOf,
  expectationOf,
  explainValue,
  fallbackOf,
  hasShapeOf,
  type InferWithin,
  type NamesIn,
  type NamespaceOf,
  nullIndexIfOptional,
  unwrapBranch,
} from './internal/values.js';
