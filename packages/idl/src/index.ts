export { type IdlOptions, type IdlResult, parseIdl } from './parse-idl.js';
export type { IdlSource, ImportResolver } from './source.js';
