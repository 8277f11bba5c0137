import { AvroError } from '@avrokit/schema';
import { isDetached } from '@avrokit/schema/internal/bytes';

export function invalidError(reason: string, offset: number): AvroError {
  return new AvroError('INVALID_DATA', `${reason} (at byte ${offset})`, { offset });
}

export function truncatedError(bytes: Uint8Array, offset: number, what = 'a value'): AvroError {
  if (isDetached(bytes)) return new AvroError('INVALID_ARGUMENT', 'the bytes are detached');
  const reason = `${what} at byte ${offset} runs past the end of the ${bytes.length} bytes`;
  return new AvroError('TRUNCATED', reason, { offset });
}
