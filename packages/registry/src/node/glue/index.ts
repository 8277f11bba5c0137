export { glueFraming, type GlueFramingOptions } from './glue-framing.js';
export { type GlueClient, glueStore, type GlueStoreOptions } from './glue-store.js';
