export { blockTooLargeError, type Codec, collectOutput } from './codec.js';
export { deflate, type DeflateOptions } from './deflate.js';
export type { Metadata } from './header.js';
export type { Values } from './iterators.js';
export {
  type Block,
  type BlockReader,
  type OpenContainer,
  readBlocks,
  type ReadBlocksOptions,
} from './read/read-blocks.js';
export {
  type ContainerReader,
  readContainer,
  type ReadContainerOptions,
} from './read/read-container.js';
export type { Damage } from './read/recover.js';
export type { RangedSource, Source } from './read/source.js';
export { createDecodeStream, createEncodeStream, type StreamPair } from './streams.js';
export type { WriteContainerOptions } from './write/options.js';
export { encodeContainer, writeBlocks, writeContainer } from './write/write-container.js';
