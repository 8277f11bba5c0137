/** Confluent's framing is a zero byte, the schema's id in four big-endian bytes, and the value. */
import { AvroError } from '@avrokit/schema';
import { describeValue, isBytes } from '@avrokit/schema/internal';

export const HEADER_BYTES = 5;

export function headerFor(id: number): Uint8Array {
  return Uint8Array.of(0, id >>> 24, id >>> 16, id >>> 8, id);
}

export function schemaIdOf(message: Uint8Array): number {
  if (!isBytes(message) || message.length < HEADER_BYTES || message[0] !== 0)
    throw notFramed(message);
  return (message[1]! << 24) | (message[2]! << 16) | (message[3]! << 8) | message[4]!;
}

function notFramed(message: unknown): AvroError {
  const expected = 'a Confluent message, which starts with a zero byte and a 4-byte schema id';
  const start = isBytes(message) && message.length > 0 ? `, the first of them ${message[0]}` : '';
  return new AvroError(
    'INVALID_DATA',
    `expected ${expected}, got ${describeValue(message)}${start}`,
    { offset: 0 },
  );
}
