import {
  type ByteReader,
  type ByteWriter,
  createValueReader,
  createValueWriter,
} from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { setOwn } from '@avrokit/schema/internal/objects';

/** Entries that travel beside a call's parameters or its response. */
export type Metadata = Record<string, Uint8Array>;

/**
 * The metadata entry in which a client tells the server how long it will wait, in decimal digits.
 */
export const TIMEOUT_KEY = 'avrokit.timeout-ms';

const metadataSchema = parseSchema({ type: 'map', values: 'bytes' });

const writeEntries = createValueWriter(metadataSchema);

export const readMetadata: (reader: ByteReader) => Metadata = createValueReader(metadataSchema);

export function writeMetadata(writer: ByteWriter, metadata: Metadata): void {
  if (isEmpty(metadata)) writer.writeInt(0);
  else writeEntries(writer, toMetadata(metadata));
}

function isEmpty(metadata: Metadata): boolean {
  for (const key in metadata) if (Object.hasOwn(metadata, key)) return false;
  return true;
}

/** Returns a copy in which strings are encoded as UTF-8. */
export function toMetadata(entries: Readonly<Record<string, string | Uint8Array>> = {}): Metadata {
  const metadata: Metadata = {};
  // There are usually no entries, and then for-in allocates nothing.
  for (const key in entries) {
    const value = entries[key]!;
    setOwn(metadata, key, typeof value === 'string' ? new TextEncoder().encode(value) : value);
  }
  return metadata;
}
