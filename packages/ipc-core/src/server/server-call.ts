import type { ByteReader } from '@avrokit/binary';
import { AvroError } from '@avrokit/schema';
import type { Message } from '@avrokit/schema/internal/protocol';
import { ActiveCall, type Peer } from '../call.js';
import type { Metadata } from '../metadata.js';
import type { Protocol } from '../protocol/protocol.js';

/** A call that has arrived, and whose parameters may be still to read. */
export class ServerCall extends ActiveCall {
  /** The number by which its client can cancel it. */
  number: number | undefined;
  /** False for a one-way message that gets no reply. Its sender's timeout and leaving do not concern it. */
  isAwaited = true;
  /** Whether an interceptor or the handler has seen it. */
  hasStarted = false;
  /** Ends the wait for the handler. */
  stop: ((reason: AvroError) => void) | undefined;

  constructor(
    protocol: Protocol,
    name: string,
    metadata: Metadata,
    peer: Peer,
    readonly reader: ByteReader,
    /** The message as the client's protocol has it. */
    readonly theirs: Message | undefined,
  ) {
    super(protocol.fullName, name, undefined, metadata, peer);
  }

  /** Gives the call up, for a reason that its caller may be told. */
  refuse(code: AvroError['code'], reason: string): AvroError {
    const error = new AvroError(code, reason);
    this.abort(error);
    return error;
  }

  protected onAbort(reason: AvroError): void {
    this.stop?.(reason);
  }
}
