/** One binary WebSocket message is a 4-byte big-endian call id, then one framed Avro message. */
import { type Buffers, frameMessage, unframeMessage } from '@avrokit/ipc-core';
import { AvroError } from '@avrokit/schema';
import { concatBytes } from '@avrokit/schema/internal';

export const SUBPROTOCOL = 'avro';

/** Past this many unsent bytes, a client holds back calls and a server stops reading them. */
export const HIGH_WATER_BYTES = 1024 * 1024;

const ID_BYTES = 4;
const idBytes = new Uint8Array(ID_BYTES);
const idView = /* @__PURE__ */ new DataView(idBytes.buffer);

/** Leaves room for the id and the lengths of the frames. `ws` reads its limit as a 32-bit integer. */
export function maxEnvelopeBytes(maxMessageBytes: number): number {
  return Math.min(Math.ceil(maxMessageBytes * 1.125) + 1024, 2 ** 31 - 1);
}

export function seal(id: number, message: Buffers): Uint8Array<ArrayBuffer> {
  idView.setUint32(0, id);
  const pieces = frameMessage(message, idBytes);
  return pieces.length === 1 ? (pieces[0] as Uint8Array<ArrayBuffer>) : concatBytes(pieces);
}

export function idOf(envelope: Uint8Array): number {
  if (envelope.length < ID_BYTES) throw new AvroError('TRUNCATED', 'a message has no call id');
  return ((envelope[0]! << 24) | (envelope[1]! << 16) | (envelope[2]! << 8) | envelope[3]!) >>> 0;
}

export function messageIn(envelope: Uint8Array, maxMessageBytes: number): Uint8Array {
  return unframeMessage(envelope.subarray(ID_BYTES), maxMessageBytes);
}
