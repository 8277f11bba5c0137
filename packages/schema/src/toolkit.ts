/**
 * The parts that an encoding of Avro is built from, so that each rule exists once. The other
 * Avrokit packages use them. An application needs none of them.
 */
export { backOff } from './back-off.js';
export { labelIndexesOf, nullIndexIfOptional, symbolIndexesOf, unwrapBranch } from './branches.js';
export { areBytesEqual, concatBytes, toHex } from './bytes.js';
export { cacheBySchema, lazily } from './cache.js';
export { defaultOf, fallbackOf } from './defaults.js';
export { countEmptyFields, takesNoBytes } from './empty.js';
export { messageOf, toAvroError } from './error.js';
export type { InferWithin, NamesIn, NamespaceOf } from './infer.js';
export {
  bytesFromJson,
  isJsonArray,
  isJsonObject,
  numberFromJson,
  stringifyJson,
  stringifyNumber,
} from './json/json.js';
export { lineAndColumn, parseJson } from './json/parse-json.js';
export { kindOfBranch } from './kinds.js';
export { checkChoice, checkInteger, checkSchemaSize, limitError, resolveLimits } from './limits.js';
export { LruCache } from './lru-cache.js';
export { type Message, parseMessage, printProtocolBody } from './message.js';
export { roundToFloat, toLongMode } from './numbers.js';
export { Attributes, inside, isArray, isString, schemaError } from './parse/attributes.js';
export { haveSameEncoding } from './parse/equivalent.js';
export { ForwardParser } from './parse/forward-parser.js';
export { isPrimitiveName } from './parse/members.js';
export { qualifyName } from './parse/names.js';
export { valueOptionsOf } from './parse/options.js';
export { readDefinition } from './parse/parse-schema.js';
export { SchemaParser } from './parse/schema-parser.js';
export { errorWithin } from './path.js';
export { SchemaPrinter } from './print.js';
export { createRecordFactory } from './record-factory.js';
export { createPlan, mismatchError } from './resolution/compatibility.js';
export type {
  ArrayPlan,
  EnumPlan,
  MapPlan,
  MismatchPlan,
  Plan,
  RecordPlan,
  ScalarPlan,
  UnionPlan,
} from './resolution/plan.js';
export {
  checkSchema,
  childrenOf,
  describeSchema,
  isNamed,
  labelOf,
  namedTypesOf,
} from './schema.js';
export { decodeText, detectEncoding } from './text.js';
export { describeUrl, parseUrl, reasonOf } from './url.js';
export { createBranchSelector, expectationOf, explainValue, hasShapeOf } from './validate.js';
export {
  describeValue,
  getField,
  isBytes,
  isFloat,
  isInheritedName,
  isInt,
  isLong,
  isObject,
  type Properties,
  quote,
  setOwn,
} from './values.js';
