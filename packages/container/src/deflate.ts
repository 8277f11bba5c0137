import { checkInteger, warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import { deflateRaw, inflateRaw } from '#zlib';
import type { Codec } from './codec.js';

/** Options of `deflate`. */
export interface DeflateOptions {
  /** From 0 (none) to 9 (smallest). Default: 6. */
  readonly level?: number;
}

/** The deflate codec. Readers always have it. In Node it runs on other threads. */
export function deflate(options: DeflateOptions = {}): Codec {
  warnOfUnknownOptions('deflate', options, { level: true });
  const { level = 6 } = options;
  checkInteger('level', level, -1, 9);
  return { name: 'deflate', compress: (block) => deflateRaw(block, level), decompress: inflateRaw };
}
