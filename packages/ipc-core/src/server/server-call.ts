import type { ByteReader } from '@avrokit/binary';
import { AvroError } from '@avrokit/schema';
import type { Message } from '@avrokit/schema/internal/protocol';
import { ActiveCall, type Peer } from '../call.js';
import type { Metadata } from '../metadata.js';
import type { Protocol } from '../protocol/protocol.js';

/** A call that has arrived at the server. Its parameters may not have been read yet. */
export class ServerCall extends ActiveCall {
  /** The number by which its client can cancel it. */
  number: number | undefined;
  /**
   * False for a one-way message that gets no reply. Such a message is not aborted when its sender
   * times out or disconnects.
   */
  isAwaited = true;
  /** Whether an interceptor or the handler has received the call. */
  hasStarted = false;
  /** Ends the wait for the handler. */
  stop: ((reason: AvroError) => void) | undefined;

  constructor(
    protocol: Protocol,
    name: string,
    metadata: Metadata,
    peer: Peer,
    readonly reader: ByteReader,
    /** The message as the client's protocol defines it. */
    readonly theirs: Message | undefined,
  ) {
    super(protocol.fullName, name, undefined, metadata, peer);
  }

  /** Aborts the call, with a reason that is safe to send to the caller. */
  refuse(code: AvroError['code'], reason: string): AvroError {
    const error = new AvroError(code, reason);
    this.abort(error);
    return error;
  }

  protected onAbort(reason: AvroError): void {
    this.stop?.(reason);
  }
}
