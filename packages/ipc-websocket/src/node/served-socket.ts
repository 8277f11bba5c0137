import type { Socket } from 'node:net';
import type { Peer, Server } from '@avrokit/ipc-core';
import { ServedConnection, type ServerPipe } from '@avrokit/ipc-core/internal';
import { AvroError } from '@avrokit/schema';
import type { WebSocket } from 'ws';
import { idOf, messageIn, seal } from '../envelope.js';
import { hangUp, Wire } from './wire.js';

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
    // Once a socket is closing, ws counts all that is sent as buffered for good.
    get bufferedAmount() {
      return isOpen() ? webSocket.bufferedAmount : 0;
    },
    send: (id, reply) => wire.send(seal(id, reply)),
    pause: () => wire.pause(),
    resume: () => wire.resume(),
    refuse(error) {
      const isTooLarge = error instanceof AvroError && error.code === 'LIMIT_EXCEEDED';
      if (isTooLarge)
        hangUp(webSocket, MESSAGE_TOO_BIG, 'a message exceeds the limits of the server');
      else hangUp(webSocket, INVALID_PAYLOAD, 'a message is malformed');
    },
  };
  const connection = new ServedConnection(server, pipe, options);
  webSocket.on('message', (envelope: Buffer, isBinary) => {
    if (!isOpen()) return;
    if (!isBinary) return hangUp(webSocket, UNSUPPORTED_DATA, 'messages must be binary');
    try {
      connection.onMessage(idOf(envelope), messageIn(envelope, server.maxMessageBytes));
    } catch (error) {
      pipe.refuse(error);
    }
  });
  socket.on('drain', () => connection.onDrain());
  // ws closes the socket after any error, and that is all there is to do.
  webSocket.on('error', () => {});
  webSocket.on('close', () => connection.onClose());
  // A peer that does not read its replies has no excuse.
  wire.startHeartbeat(
    () => webSocket.terminate(),
    () => webSocket.isPaused && !connection.isBackedUp,
  );
}
