import type { Peer } from '../call.js';
import { acceptCopying, type Server } from '../server/server.js';
import { getsNoReply } from '../server/session.js';
import type { Buffers, ServerConnection } from '../transport.js';
import { HIGH_WATER_BYTES, type ServerPipe } from './pipe.js';

/** What a waiting call costs besides its bytes. */
const WAITING_CALL_BYTES = 1024;

export const DEFAULT_MAX_CONCURRENT_CALLS = 100;

export interface ServingOptions {
  readonly peer: Peer;
  readonly maxConcurrentCalls: number;
  readonly repliesInOrder?: boolean;
}

class Ticket {
  state: 'waiting' | 'running' | 'over' = 'waiting';
  start: (() => void) | undefined;

  constructor(readonly weight: number) {}
}

/**
 * Answers the calls on one socket. Those that cannot run yet wait in line. Reading goes on meanwhile,
 * so that pings, cancellations and a close are seen, until the line is long. Then TCP holds the rest.
 */
export class ServedConnection {
  readonly #connection: ServerConnection;
  readonly #line = new Set<Ticket>();
  #lineBytes = 0;
  #running = 0;
  /** Where replies go in order: resolves once the latest has gone. */
  #latestReply: Promise<unknown> | undefined;

  constructor(
    server: Server,
    private readonly pipe: ServerPipe,
    private readonly options: ServingOptions,
  ) {
    this.#connection = acceptCopying(server, true, options.peer);
  }

  /** Whether the peer has stopped reading its replies. */
  get isBackedUp(): boolean {
    return this.pipe.bufferedAmount >= HIGH_WATER_BYTES;
  }

  onMessage(id: number, message: Uint8Array): void {
    const ticket = new Ticket(message.length + WAITING_CALL_BYTES);
    const replying = this.#connection.handle(message, this.#turnOf(ticket));
    const answered = this.#answer(id, replying, ticket, this.#latestReply);
    if (this.options.repliesInOrder && !getsNoReply(replying)) this.#latestReply = answered;
  }

  onDrain(): void {
    this.#advance();
  }

  onClose(): void {
    this.#connection.close();
    // One-way messages that were received are still delivered.
    this.#advance();
  }

  async #answer(
    id: number,
    replying: Promise<Buffers | undefined>,
    ticket: Ticket,
    earlier: Promise<unknown> | undefined,
  ): Promise<void> {
    try {
      const reply = await replying;
      if (reply && earlier) await earlier;
      if (reply) this.pipe.send(id, reply, false);
    } catch (error) {
      this.pipe.refuse(error);
    }
    if (ticket.state === 'running') this.#running--;
    // Unless its peer reads nothing, a ping or a call that was given up leaves the line at once.
    else if (!this.isBackedUp) this.#leaveLine(ticket);
    ticket.state = 'over';
    this.#advance();
  }

  /** Nothing if the call can run at once. */
  #turnOf(ticket: Ticket): Promise<void> | undefined {
    if (this.#line.size === 0 && this.#hasRoom()) {
      this.#admit(ticket);
      return undefined;
    }
    this.#line.add(ticket);
    this.#lineBytes += ticket.weight;
    if (this.#lineBytes > HIGH_WATER_BYTES) this.pipe.pause();
    return new Promise((resolve) => (ticket.start = resolve));
  }

  #advance(): void {
    if (this.#line.size > 0) {
      for (const ticket of this.#line) {
        if (!this.#hasRoom()) break;
        this.#leaveLine(ticket);
        if (ticket.state === 'waiting') this.#admit(ticket);
      }
    }
    if (this.#lineBytes <= HIGH_WATER_BYTES) this.pipe.resume();
  }

  #leaveLine(ticket: Ticket): void {
    if (this.#line.delete(ticket)) this.#lineBytes -= ticket.weight;
  }

  #admit(ticket: Ticket): void {
    this.#running++;
    ticket.state = 'running';
    ticket.start?.();
  }

  #hasRoom(): boolean {
    return this.#running < this.options.maxConcurrentCalls && !this.isBackedUp;
  }
}
