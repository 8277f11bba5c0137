import { type ByteWriter, createValueWriter } from '@avrokit/binary';
import { AvroError } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { isNamed, labelIndexesOf } from '@avrokit/schema/internal/model';
import { NOT_RUN_KEY } from '../control.js';
import type { DeclaredError } from '../declared-error.js';
import { type Metadata, writeMetadata } from '../metadata.js';
import type { Message } from '../protocol/protocol.js';

/** Writes the part of a reply that follows the handshake. */
export type WriteReply = (writer: ByteWriter) => void;

export const pong: WriteReply = (writer) => {
  writeMetadata(writer, {});
  writer.writeBoolean(false);
};

export function success({ response }: Message, value: unknown, metadata: Metadata): WriteReply {
  return (writer) => {
    writeMetadata(writer, metadata);
    writer.writeBoolean(false);
    // If the response type is null, the handler's return value is ignored.
    if (response.type !== 'null') createValueWriter(response)(writer, value);
  };
}

/** Writes an error as a string, which is branch 0 of every message's union of errors. */
export function systemError(text: string, didNotRun = false): WriteReply {
  return (writer) => {
    writeMetadata(writer, didNotRun ? { [NOT_RUN_KEY]: new Uint8Array(0) } : {});
    writer.writeBoolean(true);
    writer.writeInt(0);
    writer.writeString(text);
  };
}

export function failure(
  { name, errors }: Message,
  error: DeclaredError,
  metadata: Metadata,
): WriteReply {
  const { typeName, value } = error;
  return (writer) => {
    const index =
      labelIndexesOf(errors).get(typeName) ??
      errors.branches.findIndex((branch) => isNamed(branch) && branch.name === typeName);
    if (index < 0) {
      const reason = `the message ${name} does not declare the error ${quote(typeName)}`;
      throw new AvroError('INVALID_VALUE', reason, { cause: error });
    }
    writeMetadata(writer, metadata);
    writer.writeBoolean(true);
    writer.writeInt(index);
    createValueWriter(errors.branches[index]!)(writer, value);
  };
}
