import type { Socket } from 'node:net';
import type { Peer, Server } from '@avrokit/ipc-core';
import { AvroError } from '@avrokit/schema';
import type { WebSocket } from 'ws';
import { HIGH_WATER_BYTES, idOf, messageIn, seal } from '../envelope.js';
import { hangUp, Wire } from './wire.js';

const UNSUPPORTED_DATA = 1003;
const INVALID_PAYLOAD = 1007;
const MESSAGE_TOO_BIG = 1009;

export interface SocketOptions {
  readonly peer: Peer;
  readonly maxConcurrentCalls: number;
  readonly heartbeatMs: number | undefined;
}

/** Answers the calls on one socket. While it can start no more it stops reading, and TCP holds the rest. */
export function serveSocket(
  server: Server,
  webSocket: WebSocket,
  socket: Socket,
  options: SocketOptions,
): void {
  const connection = server.accept({ stateful: true, peer: options.peer });
  const wire = new Wire(webSocket, socket);
  const waiting: Buffer[] = [];
  let running = 0;

  const isBackedUp = (): boolean => webSocket.bufferedAmount >= HIGH_WATER_BYTES;

  function advance(): void {
    while (waiting.length > 0 && running < options.maxConcurrentCalls && !isBackedUp())
      void answer(waiting.shift()!);
    if (waiting.length > 0) webSocket.pause();
    else if (webSocket.isPaused) webSocket.resume();
  }

  async function answer(envelope: Buffer): Promise<void> {
    running++;
    try {
      const id = idOf(envelope);
      const reply = await connection.handle(messageIn(envelope, server.maxMessageBytes));
      if (reply) wire.send(seal(id, reply));
    } catch (error) {
      const isTooLarge = error instanceof AvroError && error.code === 'LIMIT_EXCEEDED';
      if (isTooLarge) refuse(MESSAGE_TOO_BIG, 'a message exceeds the limits of the server');
      else refuse(INVALID_PAYLOAD, 'a message is malformed');
    }
    running--;
    advance();
  }

  function refuse(code: number, reason: string): void {
    waiting.length = 0;
    hangUp(webSocket, code, reason);
  }

  webSocket.on('message', (data: Buffer, isBinary) => {
    if (webSocket.readyState !== webSocket.OPEN) return;
    if (!isBinary) return refuse(UNSUPPORTED_DATA, 'messages must be binary');
    waiting.push(data);
    advance();
  });
  socket.on('drain', advance);
  // ws closes the socket after any error, and that is all there is to do.
  webSocket.on('error', () => {});
  webSocket.on('close', () => {
    connection.close();
    // One-way messages that were received are still delivered.
    advance();
  });
  // A peer that does not read its replies has no excuse.
  wire.startHeartbeat(
    () => webSocket.terminate(),
    options.heartbeatMs,
    () => webSocket.isPaused && !isBackedUp(),
  );
}
