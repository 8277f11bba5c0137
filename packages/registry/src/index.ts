export type { Deserializer, DeserializerOptions } from './deserializer.js';
export { httpStore, type HttpStoreOptions } from './http-store.js';
export { memoryStore, type MemoryStoreOptions } from './memory-store.js';
export {
  createRegistry,
  type RegisterOptions,
  type Registry,
  type RegistryOptions,
  type SerializerOptions,
} from './registry.js';
export type { MessageBytes, Serializer } from './serializer.js';
export {
  RegistryError,
  type SchemaReference,
  type SchemaStore,
  type StoredSchema,
  type SubjectVersion,
} from './store.js';
export type { SubjectOptions } from './subject.js';
