export { generateModules, type GenerateOptions, generateTypes } from './generate-types.js';
export type { DefinitionSource } from './load-model.js';
