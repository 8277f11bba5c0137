export { decodeJson, type DecodeJsonOptions } from './decode-json.js';
export { encodeJson, type EncodeJsonOptions } from './encode-json.js';
export { splitJson, type JsonPiece, type SplitJsonOptions } from './split-json.js';
