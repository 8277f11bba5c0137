/** Caching and lazy evaluation. Only Avrokit's packages may import this module. */
export { cacheBySchema } from '../model/cache-by-schema.js';
export { lazily } from '../support/lazily.js';
export { LruCache } from '../support/lru-cache.js';
