export { parseIdl, type IdlOptions, type IdlResult } from './parse-idl.js';
export type { IdlSource, ImportResolver } from './source.js';
