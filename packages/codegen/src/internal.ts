/**
 * Code that Avrokit's packages share. It can change in any release, and applications must not
 * import it.
 */
export { loadModel, type Model } from './load-model.js';
export { NAMESPACE_NOTE } from './module-writer.js';
