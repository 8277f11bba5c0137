export type {
  Deserialized,
  Deserializer,
  DeserializerOptions,
  KafkaMessage,
  MessageDeserializer,
} from './deserializer.js';
export { confluentFraming, type ConfluentFramingOptions } from './framing/confluent.js';
export type { Frame, Framing, UnframeContext, Unframed } from './framing/framing.js';
export {
  createRegistry,
  type RegisterOptions,
  type Registry,
  type RegistryOptions,
  type SerializerOptions,
} from './registry.js';
export type { MessageBytes, Serializer } from './serializer.js';
export type { HttpStoreOptions } from './stores/http-options.js';
export { httpStore } from './stores/http-store.js';
export { memoryStore, type MemoryStoreOptions } from './stores/memory-store.js';
export { RegistryError } from './stores/registry-error.js';
export type {
  Compatibility,
  SchemaReference,
  SchemaStore,
  StoredSchema,
  SubjectVersion,
  Verdict,
} from './stores/store.js';
export type { SubjectFunction, SubjectOptions } from './subject.js';
