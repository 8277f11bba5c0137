import type { Socket } from 'node:net';
import type { Peer, Server, ServerConnection } from '@avrokit/ipc-core';
import { AvroError } from '@avrokit/schema';
import type { WebSocket } from 'ws';
import { HIGH_WATER_BYTES, idOf, messageIn, seal } from '../envelope.js';
import { hangUp, Wire } from './wire.js';

const UNSUPPORTED_DATA = 1003;
const INVALID_PAYLOAD = 1007;
const MESSAGE_TOO_BIG = 1009;

/** What a waiting call costs besides its bytes. */
const WAITING_CALL_BYTES = 1024;

export interface SocketOptions {
  readonly peer: Peer;
  readonly maxConcurrentCalls: number;
  readonly heartbeatMs: number | undefined;
}

interface Ticket {
  readonly weight: number;
  state: 'waiting' | 'running' | 'over';
  start?: () => void;
}

/**
 * Answers the calls on one socket. Those that cannot run yet wait in line. Reading goes on meanwhile,
 * so that pings and a close are seen, until the line is long. Then TCP holds the rest.
 */
export class ServedSocket {
  readonly #connection: ServerConnection;
  readonly #wire: Wire;
  readonly #line: Ticket[] = [];
  #lineBytes = 0;
  #running = 0;

  constructor(
    private readonly server: Server,
    private readonly webSocket: WebSocket,
    socket: Socket,
    private readonly options: SocketOptions,
  ) {
    this.#connection = server.accept({ stateful: true, peer: options.peer });
    this.#wire = new Wire(webSocket, socket, options.heartbeatMs);
    webSocket.on('message', (data: Buffer, isBinary) => {
      if (webSocket.readyState !== webSocket.OPEN) return;
      if (isBinary) void this.#answer(data);
      else hangUp(webSocket, UNSUPPORTED_DATA, 'messages must be binary');
    });
    socket.on('drain', () => this.#advance());
    // ws closes the socket after any error, and that is all there is to do.
    webSocket.on('error', () => {});
    webSocket.on('close', () => {
      this.#connection.close();
      // One-way messages that were received are still delivered.
      this.#advance();
    });
    // A peer that does not read its replies has no excuse.
    this.#wire.startHeartbeat(
      () => webSocket.terminate(),
      () => webSocket.isPaused && !this.#isBackedUp(),
    );
  }

  async #answer(envelope: Buffer): Promise<void> {
    const ticket: Ticket = { weight: envelope.length + WAITING_CALL_BYTES, state: 'waiting' };
    try {
      const id = idOf(envelope);
      const message = messageIn(envelope, this.server.maxMessageBytes);
      const reply = await this.#connection.handle(message, this.#turnOf(ticket));
      if (reply) this.#wire.send(seal(id, reply));
    } catch (error) {
      const isTooLarge = error instanceof AvroError && error.code === 'LIMIT_EXCEEDED';
      if (isTooLarge)
        hangUp(this.webSocket, MESSAGE_TOO_BIG, 'a message exceeds the limits of the server');
      else hangUp(this.webSocket, INVALID_PAYLOAD, 'a message is malformed');
    }
    if (ticket.state === 'running') this.#running--;
    ticket.state = 'over';
    this.#advance();
  }

  /** Nothing if the call can run at once. */
  #turnOf(ticket: Ticket): Promise<void> | undefined {
    if (this.#line.length === 0 && this.#hasRoom()) {
      this.#admit(ticket);
      return undefined;
    }
    this.#line.push(ticket);
    if ((this.#lineBytes += ticket.weight) > HIGH_WATER_BYTES) this.#wire.pause();
    return new Promise((resolve) => (ticket.start = resolve));
  }

  #advance(): void {
    while (this.#line.length > 0 && this.#hasRoom()) {
      const ticket = this.#line.shift()!;
      this.#lineBytes -= ticket.weight;
      // It may have timed out in the line.
      if (ticket.state === 'waiting') this.#admit(ticket);
    }
    if (this.#lineBytes <= HIGH_WATER_BYTES) this.#wire.resume();
  }

  #admit(ticket: Ticket): void {
    this.#running++;
    ticket.state = 'running';
    ticket.start?.();
  }

  #hasRoom(): boolean {
    return this.#running < this.options.maxConcurrentCalls && !this.#isBackedUp();
  }

  /** Once a socket is closing, ws counts all that is sent as buffered for good. */
  #isBackedUp(): boolean {
    const { readyState, OPEN, bufferedAmount } = this.webSocket;
    return readyState === OPEN && bufferedAmount >= HIGH_WATER_BYTES;
  }
}
