export { type ArrowReader, readArrow, type ReadArrowOptions } from './read/read-arrow.js';
export { writeArrow, type WriteArrowOptions } from './write/write-arrow.js';
