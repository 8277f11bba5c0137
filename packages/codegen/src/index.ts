export { generateTypes, type GenerateOptions } from './generate-types.js';
export type { DefinitionSource } from './load.js';
