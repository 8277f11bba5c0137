import type { ByteReader } from './byte-reader.js';

/** Reads a value that stands `depth` levels deep. */
export type Read = (reader: ByteReader, depth: number) => unknown;
