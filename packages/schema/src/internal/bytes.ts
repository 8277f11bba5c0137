/** Functions on byte arrays. Only Avrokit's packages may import this module. */
export {
  areBytesEqual,
  concatBytes,
  fromHex,
  isBytes,
  isDetached,
  toHex,
  withOwnBuffer,
} from '../support/bytes.js';
