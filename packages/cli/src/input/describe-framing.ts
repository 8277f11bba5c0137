import type { FramingGuess } from '@avrokit/binary/internal';
import { toHex } from '@avrokit/schema/internal/bytes';

/** Describes the kind of message that the bytes seem to be, and how the command can read it. */
export function describeFraming({ name, marker, length }: FramingGuess, bytes: Uint8Array): string {
  const id = toHex(bytes.subarray(marker.length, length));
  switch (name) {
    case 'container':
      return 'a container file; read it with tojson';
    case 'single-object':
      return `a single-object message with the fingerprint ${id}`;
    case 'confluent': {
      const schema = bytes[0] === 0 ? `id ${parseInt(id, 16)}` : `GUID ${id}`;
      return `a Confluent message with the schema ${schema}; read it with --registry URL`;
    }
    case 'glue':
      return `an AWS Glue message with the schema version ${id}`;
  }
}
