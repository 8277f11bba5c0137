import { AvroError } from '@avrokit/schema';
import { concatBytes, warnOfUnknownOptions } from '@avrokit/schema/internal';
import { frameMessage, unframeMessage } from './framing.js';
import type { Server } from './server/server.js';
import type { Buffers, Connection, ConnectOptions, Transport } from './transport.js';

/** Connects a client to a server in the same process, through the real handshake and framing. */
export function memoryTransport(
  server: Server,
  options: { readonly stateful?: boolean } = {},
): Transport {
  warnOfUnknownOptions('memoryTransport', options, { stateful: true });
  const { stateful = true } = options;
  function connect({ maxMessageBytes }: ConnectOptions): Connection {
    const peer = server.accept({ stateful });
    let isClosed = false;
    return {
      get isClosed() {
        return isClosed;
      },
      async send(message, { expectsReply }) {
        const replying = peer.handle(carry(message, server.maxMessageBytes));
        if (!expectsReply) return void replying.catch(() => {});
        const reply = await replying;
        if (!reply) throw new AvroError('TRANSPORT_FAILED', 'the server gave no reply');
        return carry(reply, maxMessageBytes);
      },
      close() {
        isClosed = true;
        peer.close();
      },
    };
  }
  return { stateful, connect };
}

function carry(message: Buffers, maxMessageBytes: number): Uint8Array {
  const pieces = frameMessage(message);
  return unframeMessage(pieces.length === 1 ? pieces[0]! : concatBytes(pieces), maxMessageBytes);
}
