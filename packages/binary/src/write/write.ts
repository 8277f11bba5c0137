import { AvroError } from '@avrokit/schema';
import type { ByteWriter } from './byte-writer.js';

/** Checks and writes a value that stands `depth` levels deep. */
export type Write = (writer: ByteWriter, value: unknown, depth: number) => void;

/** The engines only notice that a value is bad. Validation then finds out where and why. */
export function reject(): never {
  throw new AvroError('INVALID_VALUE', 'the value changed while it was being encoded');
}
