export type { Json, JsonObject } from './json/json.js';
export type { Duration } from './logical/duration.js';
export { standardLogicalTypes, timestampMillisAsText } from './logical/standard.js';
export type { ValueKind } from './model/kinds.js';
export type { BaseType, BoundLogicalType, Conversion, LogicalType } from './model/logical-type.js';
export type {
  ArraySchema,
  EnumSchema,
  Field,
  FixedSchema,
  LongMode,
  LongSchema,
  MapSchema,
  NamedSchema,
  PrimitiveSchema,
  RecordSchema,
  Schema,
  SchemaNode,
  UnionMode,
  UnionSchema,
} from './model/schema.js';
export type { ParseOptions, ValueOptions } from './parse/options.js';
export { parseSchema } from './parse/parse-schema.js';
export { canonicalForm } from './print/canonical-form.js';
export { fingerprint64 } from './print/fingerprint.js';
export { stringifySchema } from './print/stringify-schema.js';
export {
  checkCompatibility,
  checkVersions,
  type CompatibilityMode,
  type CompatibilityOptions,
  type VersionIncompatibility,
} from './resolution/compatibility.js';
export type { Incompatibility } from './resolution/inspect.js';
export type { IncompatibilityKind } from './resolution/plan.js';
export { AvroError, type ErrorCode, type ErrorDetails } from './support/error.js';
export type { LimitOptions, Limits } from './support/limits.js';
export type { Infer, InferInput, SchemaOf } from './values/infer.js';
export { type StandardSchema, toStandardSchema } from './values/standard-schema.js';
export { type Problem, validate } from './values/validate.js';
