/** One binary WebSocket message is a 4-byte big-endian call id, then one framed Avro message. */
import { type Buffers, unframeMessage } from '@avrokit/ipc-core';
import { frameToSend, getUint32, putUint32 } from '@avrokit/ipc-core/internal';
import { AvroError } from '@avrokit/schema';

export const SUBPROTOCOL = 'avro';

const ID_BYTES = 4;
const idBytes = new Uint8Array(ID_BYTES);
/**
 * The size limit for a WebSocket message. It adds space for the id and the lengths of the frames.
 * `ws` reads its limit as a 32-bit integer.
 */
export function maxEnvelopeBytes(maxMessageBytes: number): number {
  return Math.min(Math.ceil(maxMessageBytes * 1.125) + 1024, 2 ** 31 - 1);
}

export function toEnvelope(id: number, message: Buffers): Uint8Array<ArrayBuffer> {
  putUint32(idBytes, 0, id);
  return frameToSend(message, idBytes);
}

export function idOf(envelope: Uint8Array): number {
  if (envelope.length < ID_BYTES) throw new AvroError('TRUNCATED', 'a message has no call id');
  return getUint32(envelope, 0);
}

export function messageIn(envelope: Uint8Array, maxMessageBytes: number): Uint8Array {
  return unframeMessage(envelope.subarray(ID_BYTES), maxMessageBytes);
}
