import { AvroError } from '@avrokit/schema';

export { default as xzDecompress } from 'xz-decompress';

export const compressStream: (block: Uint8Array, level: number) => Promise<Uint8Array> = () =>
  Promise.reject(new AvroError('UNSUPPORTED_CODEC', 'xz can only be written in Node'));
