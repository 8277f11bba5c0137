export { createDecoder, decode, type DecodeOptions } from './decode.js';
export { createEncoder, encode, type EncodeOptions, type EncoderOptions } from './encode.js';
export { ByteReader } from './read/byte-reader.js';
export type { ReadOptions } from './read/read-options.js';
export {
  createValueReader,
  createValueSkipper,
  type ResolveOptions,
  type ValueReader,
} from './read/value-reader.js';
export {
  decodeSingleObject,
  encodeSingleObject,
  type SingleObjectOptions,
} from './single-object.js';
export { ByteWriter, type ByteWriterOptions } from './write/byte-writer.js';
export { createValueWriter, type ValueWriter } from './write/value-writer.js';
