import { ByteWriter } from '@avrokit/binary';
import type { Limits } from '@avrokit/schema';
import { limitError } from '@avrokit/schema/internal/options';
import type { Buffers } from './transport.js';

/**
 * A `bytes` value of at least this size is sent as its own buffer. Smaller values are cheaper to
 * copy.
 */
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

/**
 * Puts a piece in front of a message. The common case avoids an array literal: V8 learns to
 * allocate literals that live as long as a call in its old generation, which cost a third of the
 * speed.
 */
export function prepend(piece: Uint8Array, message: Buffers): Buffers {
  return message.length === 1 ? Array.of(piece, message[0]!) : [piece, ...message];
}

/**
 * Marks an end of a connection that only reads the messages it is given and never transfers their
 * buffers. Avrokit's own transports do this.
 */
export interface Copying {
  readonly copiesMessages?: boolean;
}

/** The size of the buffers that a ByteWriter shares among its results. */
const SHARED_BUFFER_BYTES = 64 * 1024;

/**
 * Copies the pieces that may share a buffer with other messages. A transport without
 * `copiesMessages` may transfer the buffers that it is given.
 */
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
    // The writer is taken while it is in use. A getter in the value may start another call, and a
    // failure leaves half a message in the writer.
    const writer = idle ?? new ByteWriter({ limits, minChunkBytes: MIN_OWN_BUFFER_BYTES });
    idle = undefined;
    write(writer);
    checkMessageSize(writer.length, limits.maxMessageBytes);
    const buffers = writer.takeChunks();
    idle = writer;
    return buffers;
  };
}
