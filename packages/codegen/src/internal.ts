/** What the Avrokit packages share. It is no promise, and applications must not import it. */
export { loadModel, type Model } from './load-model.js';
export { NAMESPACE_NOTE } from './module-writer.js';
