/** What the modules of `avrokit types` import. Code written by hand has no use for it. */
export { type Definition, linkSchema } from './parse/link-schema.js';
