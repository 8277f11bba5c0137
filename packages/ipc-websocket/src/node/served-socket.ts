import type { Socket } from 'node:net';
import type { Peer, Server } from '@avrokit/ipc-core';
import { ServedConnection, type ServerPipe } from '@avrokit/ipc-core/internal';
import { AvroError } from '@avrokit/schema';
import type { WebSocket } from 'ws';
import { idOf, messageIn, toEnvelope } from '../envelope.js';
import { closeGracefully, Wire } from './wire.js';

const UNSUPPORTED_DATA = 1003;
const INVALID_PAYLOAD = 1007;
const MESSAGE_TOO_BIG = 1009;

export interface SocketOptions {
  readonly peer: Peer;
  readonly maxConcurrentCalls: number;
  readonly heartbeatMs: number | undefined;
}

/** Answers the calls on one WebSocket. */
export function serveSocket(
  server: Server,
  webSocket: WebSocket,
  socket: Socket,
  options: SocketOptions,
): void {
  const wire = new Wire(webSocket, socket, options.heartbeatMs);
  const isOpen = (): boolean => webSocket.readyState === webSocket.OPEN;
  const pipe: ServerPipe = {
    // Once a socket is closing, ws counts everything that is sent as buffered forever.
    get bufferedAmount() {
      return isOpen() ? webSocket.bufferedAmount : 0;
    },
    send: (id, reply) => wire.send(toEnvelope(id, reply)),
    pause: () => wire.pause(),
    resume: () => wire.resume(),
    refuse(error) {
      const isTooLarge = error instanceof AvroError && error.code === 'LIMIT_EXCEEDED';
      if (isTooLarge)
        closeGracefully(webSocket, MESSAGE_TOO_BIG, 'a message exceeds the limits of the server');
      else closeGracefully(webSocket, INVALID_PAYLOAD, 'a message is malformed');
    },
  };
  const connection = new ServedConnection(server, pipe, options);
  webSocket.on('message', (envelope: Buffer, isBinary) => {
    if (!isOpen()) return;
    if (!isBinary) return closeGracefully(webSocket, UNSUPPORTED_DATA, 'messages must be binary');
    try {
      connection.onMessage(idOf(envelope), messageIn(envelope, server.maxMessageBytes));
    } catch (error) {
      pipe.refuse(error);
    }
  });
  socket.on('drain', () => connection.onDrain());
  // ws closes the socket after any error, so nothing more is needed here.
  webSocket.on('error', () => {});
  webSocket.on('close', () => connection.onClose());
  // Silence is expected while we have paused reading, unless the peer caused the pause by not
  // reading its replies.
  wire.startHeartbeat(
    () => webSocket.terminate(),
    () => webSocket.isPaused && !connection.isBackedUp,
  );
}
