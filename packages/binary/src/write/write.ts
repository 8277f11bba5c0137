import { AvroError } from '@avrokit/schema';
import type { ByteWriter } from './byte-writer.js';

/** Validates and writes a value that is nested `depth` levels deep. */
export type Write = (writer: ByteWriter, value: unknown, depth: number) => void;

/**
 * The engines only detect that a value is invalid. The caller then runs full validation to report
 * where and why. This message is seen only if that validation finds no problem.
 */
export function reject(): never {
  throw new AvroError('INVALID_VALUE', 'the value changed while it was being encoded');
}
