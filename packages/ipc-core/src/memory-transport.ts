import { AvroError } from '@avrokit/schema';
import { warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import { frameToSend, unframeMessage } from './framing.js';
import type { Copying } from './message-builder.js';
import { acceptCopying, type Server } from './server/server.js';
import type { Buffers, Connection, Exchange, ServerConnection, Transport } from './transport.js';

/** Connects a client to a server in the same process, through the real handshake and framing. */
export function memoryTransport(
  server: Server,
  options: { readonly stateful?: boolean } = {},
): Transport {
  warnOfUnknownOptions('memoryTransport', options, { stateful: true });
  const { stateful = true } = options;
  return {
    stateful,
    connect: ({ maxMessageBytes }) => new MemoryConnection(server, stateful, maxMessageBytes),
  };
}

class MemoryConnection implements Connection, Copying {
  readonly copiesMessages = true;
  isClosed = false;
  /** A stateless connection has one for each message. */
  readonly #peer: ServerConnection | undefined;

  constructor(
    private readonly server: Server,
    isStateful: boolean,
    private readonly maxMessageBytes: number,
  ) {
    if (isStateful) this.#peer = acceptCopying(server, true);
  }

  async send(message: Buffers, exchange: Exchange): Promise<Uint8Array | undefined> {
    exchange.isUnsent = true;
    if (this.isClosed) throw new AvroError('TRANSPORT_FAILED', 'the connection is closed');
    const bytes = carry(message, this.server.maxMessageBytes);
    exchange.isUnsent = false;
    const peer = this.#peer ?? acceptCopying(this.server, false);
    if (!this.#peer) exchange.onCancel = () => peer.close();
    const replying = peer.handle(bytes);
    if (!exchange.expectsReply) return void replying.catch(() => {});
    const reply = await replying;
    if (!reply) throw new AvroError('TRANSPORT_FAILED', 'the server gave no reply');
    return carry(reply, this.maxMessageBytes);
  }

  close(): void {
    this.isClosed = true;
    this.#peer?.close();
  }
}

function carry(message: Buffers, maxMessageBytes: number): Uint8Array {
  return unframeMessage(frameToSend(message), maxMessageBytes);
}
