import { AvroError } from '@avrokit/schema';
import { copyError } from '@avrokit/schema/internal/errors';

/**
 * Creates an error that says which block is invalid, and optionally which record in it, counted
 * from 1. The error's offset is the position of the block in the file.
 */
export function blockError(start: number, problem: AvroError | string, record?: number): AvroError {
  const error = typeof problem === 'string' ? new AvroError('INVALID_DATA', problem) : problem;
  const place = record === undefined ? 'the block' : `record ${record} of the block`;
  return copyError(error, {
    reason: `${error.reason}, in ${place} at byte ${start}`,
    offset: start,
  });
}
