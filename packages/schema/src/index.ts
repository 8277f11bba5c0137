export { canonicalForm } from './canonical-form.js';
export { AvroError, type ErrorCode, type ErrorDetails } from './error.js';
export { fingerprint64 } from './fingerprint.js';
export type { Infer, InferInput, SchemaOf } from './infer.js';
export type { Json, JsonObject } from './json/json.js';
export type { LimitOptions, Limits } from './limits.js';
export type { Duration } from './logical/duration.js';
export type {
  BaseType,
  BoundLogicalType,
  Conversion,
  LogicalType,
} from './logical/logical-type.js';
export { standardLogicalTypes } from './logical/standard.js';
export type { ParseOptions, ValueOptions } from './parse/options.js';
export { parseSchema } from './parse/parse-schema.js';
export { stringifySchema } from './print.js';
export {
  checkCompatibility,
  checkVersions,
  type CompatibilityMode,
  type Incompatibility,
  type VersionIncompatibility,
} from './resolution/compatibility.js';
export type { IncompatibilityKind } from './resolution/plan.js';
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
} from './schema.js';
export { type Problem, validate } from './validate.js';
export type { ValueKind } from './values.js';
