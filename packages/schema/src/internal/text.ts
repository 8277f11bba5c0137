/** Decoding text, and finding positions in it. Only Avrokit's packages may import this module. */
export { MAX_SHORT_LENGTH, shortText } from '../support/short-text.js';
export { decodeText, detectEncoding, lineAndColumn } from '../support/text.js';
