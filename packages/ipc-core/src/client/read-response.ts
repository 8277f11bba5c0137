import { type ByteReader, createValueReader } from '@avrokit/binary';
import { AvroError, parseSchema, type UnionSchema } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { labelOf } from '@avrokit/schema/internal/model';
import { setOwn } from '@avrokit/schema/internal/objects';
import { NOT_RUN_KEY } from '../control.js';
import { DeclaredError } from '../declared-error.js';
import { type Metadata, readMetadata } from '../metadata.js';
import type { Message, Protocol } from '../protocol/protocol.js';

/** A reply after its handshake, and the protocol that the server wrote it with. */
export interface Reply {
  readonly reader: ByteReader;
  readonly protocol: Protocol;
}

/** All that a server can answer to a message that it does not know. */
const SYSTEM_ERRORS = parseSchema(['string']) as UnionSchema;

/** Returns the response in a reply, or throws its error. A ping has no message. */
export function readResponse(
  { reader, protocol }: Reply,
  ours: Message | undefined,
  metadata: Metadata,
): unknown {
  // Some servers answer a ping or a one-way message with the handshake alone.
  if (reader.remaining === 0 && (ours?.oneWay ?? true)) return null;
  const entries = readMetadata(reader);
  for (const key in entries)
    if (key !== NOT_RUN_KEY && Object.hasOwn(entries, key)) setOwn(metadata, key, entries[key]!);
  const theirs = ours && protocol.messages.get(ours.name);
  if (reader.readBoolean()) throw readError(reader, ours, theirs, NOT_RUN_KEY in entries);
  if (!ours || ours.oneWay) return null;
  if (!theirs) {
    throw new AvroError(
      'INVALID_DATA',
      `the server answered ${quote(ours.name)}, which its protocol lacks`,
    );
  }
  return createValueReader(ours.response, { writerSchema: theirs.response })(reader);
}

function readError(
  reader: ByteReader,
  ours: Message | undefined,
  theirs: Message | undefined,
  wasRefused: boolean,
): AvroError {
  const { offset } = reader;
  const { branches } = theirs?.errors ?? SYSTEM_ERRORS;
  const index = reader.readIndex(branches.length);
  if (index === 0 || !ours || !theirs)
    return new AvroError('REMOTE_ERROR', reader.readString(), { didNotRun: wasRefused || !theirs });
  reader.offset = offset;
  try {
    const wrapped = createValueReader(ours.errors, { writerSchema: theirs.errors })(reader);
    const [typeName, value] = Object.entries(wrapped as object)[0] as [string, unknown];
    return new DeclaredError(typeName, value);
  } catch (cause) {
    if ((cause as AvroError).code !== 'INCOMPATIBLE_SCHEMAS') throw cause;
    const reason = `the server threw ${labelOf(branches[index]!)}, which our protocol cannot read`;
    return new AvroError('REMOTE_ERROR', reason, { cause });
  }
}
