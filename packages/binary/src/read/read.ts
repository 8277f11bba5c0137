import type { ByteReader } from './byte-reader.js';

/** Reads a value that is nested `depth` levels deep. */
export type Read = (reader: ByteReader, depth: number) => unknown;
