/**
 * What the Avrokit packages share. It is no promise: any release may change or remove any of it,
 * which is why the packages require one another's exact version. Applications must not import it.
 */
export {
  bytesFromJson,
  isJsonArray,
  isJsonObject,
  numberFromJson,
  stringifyJson,
  stringifyNumber,
} from './json/json.js';
export { parseJson, readNumber } from './json/parse-json.js';
export { setSpelling, withSpellings } from './json/spellings.js';
export { bindLogicalType } from './logical/bind.js';
export { decimalShapeOf } from './logical/decimal-shape.js';
export { type InPlace, inPlaceOf } from './logical/in-place.js';
export { formatUuid } from './logical/uuid.js';
export { cacheBySchema } from './model/cache-by-schema.js';
export { checkSchema } from './model/check-schema.js';
export { countEmptyFields, takesNoBytes } from './model/empty-values.js';
export { labelIndexesOf, symbolIndexesOf } from './model/indexes.js';
export { kindOfBranch, kindOfValue } from './model/kinds.js';
export { describeSchema, isNamed, labelOf } from './model/labels.js';
export { isPrimitiveName, qualifyName } from './model/names.js';
export { fieldNamesFor, NameSet } from './model/valid-names.js';
export { childrenOf, namedTypesOf, nearestNamed, nodesOf } from './model/walk.js';
export {
  Attributes,
  inside,
  isArray,
  isString,
  type Place,
  schemaError,
} from './parse/attributes.js';
export { type Declaration, findDeclarations } from './parse/declarations.js';
export { haveSameEncoding } from './parse/equivalent.js';
export { ForwardParser } from './parse/forward-parser.js';
export { createParser, withLenientAdvice } from './parse/lenient.js';
export { PARSE_OPTIONS, VALUE_OPTIONS, valueOptionsOf } from './parse/options.js';
export { readDefinition } from './parse/read-definition.js';
export { SchemaParser } from './parse/schema-parser.js';
export { printAlone } from './print/print-alone.js';
export { annotated, SchemaPrinter } from './print/schema-printer.js';
export {
  definitionsInProtocol,
  isProtocolDefinition,
  typesInMessages,
} from './protocol/definitions.js';
export { type Message, parseMessage, printProtocolBody } from './protocol/message.js';
export { createPlan, mismatchError } from './resolution/create-plan.js';
export { inspect, partsOf } from './resolution/inspect.js';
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
export type { PairTest } from './resolution/resolve.js';
export { backOff, backOffMs, sleep } from './support/back-off.js';
export {
  areBytesEqual,
  concatBytes,
  fromHex,
  isBytes,
  isDetached,
  toHex,
  withOwnBuffer,
} from './support/bytes.js';
export {
  checkChoice,
  checkInteger,
  type OptionNames,
  warnOfUnknownOptions,
} from './support/check-options.js';
export { describeValue, quote } from './support/describe.js';
export { isFromAnyCopy, isInstance, messageOf, toAvroError } from './support/error.js';
export { lazily } from './support/lazily.js';
export { checkSchemaSize, LIMIT_OPTIONS, limitError, resolveLimits } from './support/limits.js';
export { LruCache } from './support/lru-cache.js';
export { didYouMean } from './support/nearest-name.js';
export { isFloat, isInt, isLong } from './support/number-ranges.js';
export { getField, isInheritedName, isObject, type Properties, setOwn } from './support/objects.js';
export { errorWithin, joinPath } from './support/path.js';
export { POWERS_OF_TEN } from './support/powers-of-ten.js';
export { MAX_SHORT_LENGTH, shortText } from './support/short-text.js';
export { tagOf } from './support/tag.js';
export type { Task } from './support/task.js';
export { decodeText, detectEncoding, lineAndColumn } from './support/text.js';
export type { TlsOptions } from './support/tls.js';
export { describeUrl, parseUrl, reasonOf } from './support/url.js';
export { warnOnce } from './support/warn.js';
export {
  candidateFinderOf,
  labelFinderOf,
  nullIndexIfOptional,
  unwrapBranch,
  withLabel,
  wrapBranch,
} from './values/branches.js';
export { createBranchSelector } from './values/choose-branch.js';
export { defaultOf, fallbackOf } from './values/defaults.js';
export type { InferWithin, NamesIn, NamespaceOf, Referenced } from './values/infer.js';
export { roundToFloat, toLongMode } from './values/numbers.js';
export { createRecordFactory } from './values/record-factory.js';
export { fieldNamesOf, findLabel, noSuchField, recordGuardOf } from './values/record-guard.js';
export { expectationOf, hasShapeOf } from './values/shape.js';
export { createStandardSchema } from './values/standard-schema.js';
export { explainValue } from './values/validate.js';
