/** What the two directions of a call share. */
import { type ByteReader, ByteWriter, createValueReader, createValueWriter } from '@avrokit/binary';
import { type Limits, parseSchema } from '@avrokit/schema';
import { limitError, setOwn } from '@avrokit/schema/toolkit';
import type { Metadata } from './call.js';
import type { Buffers } from './transport.js';

/** A byte value of this size travels as a buffer of its own. Smaller ones are cheaper to copy. */
export const MIN_OWN_BUFFER_BYTES = 16 * 1024;

/** The metadata entry in which a client tells the server how long it will wait, in decimal digits. */
export const TIMEOUT_KEY = 'avrokit.timeout-ms';

const metadataSchema = parseSchema({ type: 'map', values: 'bytes' });
const writeEntries = createValueWriter(metadataSchema);

export const readMetadata: (reader: ByteReader) => Metadata = createValueReader(metadataSchema);

export function writeMetadata(writer: ByteWriter, metadata: Metadata): void {
  writeEntries(writer, toMetadata(metadata));
}

/** A copy with its strings as UTF-8. */
export function toMetadata(entries: Readonly<Record<string, string | Uint8Array>> = {}): Metadata {
  const metadata: Metadata = {};
  // Nearly always there are none, and then for-in allocates nothing.
  for (const key in entries) {
    const value = entries[key]!;
    setOwn(metadata, key, typeof value === 'string' ? new TextEncoder().encode(value) : value);
  }
  return metadata;
}

export function checkMessageSize(size: number, maxMessageBytes: number): void {
  if (size > maxMessageBytes)
    throw limitError('the size of a message', 'maxMessageBytes', maxMessageBytes);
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
