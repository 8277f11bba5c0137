/** What the Avrokit packages share. It is no promise, and applications must not import it. */
export { throwIfAborted } from './abort.js';
export { closingOnReturn } from './iterators.js';
export { blockError, decodeBlock } from './read/decode-block.js';
export { type BlockData, type OpenData, openData } from './read/open-data.js';
export { READ_BLOCKS_OPTIONS } from './read/read-blocks.js';
export { SYNC_MARKER } from './write/options.js';
export { WRITE_OPTIONS } from './write/options.js';
