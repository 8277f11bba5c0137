import { ByteWriter } from '@avrokit/binary';
import type { Limits } from '@avrokit/schema';
import { limitError } from '@avrokit/schema/internal/options';
import type { Buffers } from './transport.js';

/** A byte value of this size travels as a buffer of its own. Smaller ones are cheaper to copy. */
export const MIN_OWN_BUFFER_BYTES = 16 * 1024;

export function checkMessageSize(size: number, maxMessageBytes: number): void {
  if (size > maxMessageBytes)
    throw limitError('the size of a message', 'maxMessageBytes', maxMessageBytes);
}

export function sizeOf(message: Buffers): number {
  let size = 0;
  for (const piece of message) size += piece.length;
  return size;
}

/** No array literal: V8 learns to put those that live as long as a call in its old generation, which cost a third of the speed. */
export function prepend(piece: Uint8Array, message: Buffers): Buffers {
  return message.length === 1 ? Array.of(piece, message[0]!) : [piece, ...message];
}

/** Marks an end of a connection that only reads the messages it is given, as Avrokit's own do. */
export interface Copying {
  readonly copiesMessages?: boolean;
}

/** The size of the buffers that a ByteWriter shares among its results. */
const SHARED_BUFFER_BYTES = 64 * 1024;

/** Any other transport may transfer what it is given, so it must get no piece that shares a buffer. */
export function inOwnBuffers(message: Buffers): Buffers {
  return message.map((piece) =>
    piece.length < MIN_OWN_BUFFER_BYTES || piece.buffer.byteLength === SHARED_BUFFER_BYTES
      ? new Uint8Array(piece)
      : piece,
  );
}

/** Returns a function that builds one message at a time in a shared writer. */
export function createMessageBuilder(
  limits: Required<Limits>,
): (write: (writer: ByteWriter) => void) => Buffers {
  let idle: ByteWriter | undefined;
  return (write) => {
    // A getter may make a call of its own, and a failure leaves half a message behind.
    const writer = idle ?? new ByteWriter({ limits, minChunkBytes: MIN_OWN_BUFFER_BYTES });
    idle = undefined;
    write(writer);
    checkMessageSize(writer.length, limits.maxMessageBytes);
    const buffers = writer.takeChunks();
    idle = writer;
    return buffers;
  };
}
