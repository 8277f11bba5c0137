import type { Peer } from '../call.js';
import { acceptCopying, type Server } from '../server/server.js';
import { getsNoReply } from '../server/session.js';
import type { Buffers, ServerConnection } from '../transport.js';
import { HIGH_WATER_BYTES, type ServerPipe } from './pipe.js';

/** The estimated memory of a waiting call, in addition to its message. */
const WAITING_CALL_BYTES = 1024;

export const DEFAULT_MAX_CONCURRENT_CALLS = 100;

export interface ServingOptions {
  readonly peer: Peer;
  readonly maxConcurrentCalls: number;
  readonly repliesInOrder?: boolean;
}

class Ticket {
  state: 'waiting' | 'running' | 'finished' = 'waiting';
  start: (() => void) | undefined;

  constructor(readonly weight: number) {}
}

/**
 * Answers the calls on one socket. Calls that cannot run yet wait in a queue. Reading continues
 * meanwhile, so that pings, cancellations and a close are seen. When the queue is large, reading
 * pauses, and TCP holds back the rest.
 */
export class ServedConnection {
  readonly #connection: ServerConnection;
  readonly #queue = new Set<Ticket>();
  #queueBytes = 0;
  #running = 0;
  /** With `repliesInOrder`, this resolves once the latest reply has been sent. */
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
    // A ping or a cancelled call leaves the queue at once. If the peer is not reading its replies,
    // the entry stays, so that the queue grows and reading pauses.
    else if (!this.isBackedUp) this.#dequeue(ticket);
    ticket.state = 'finished';
    this.#advance();
  }

  /**
   * Returns a promise that resolves when the call may run, or `undefined` if it can run at once.
   */
  #turnOf(ticket: Ticket): Promise<void> | undefined {
    if (this.#queue.size === 0 && this.#canStartCall()) {
      this.#admit(ticket);
      return undefined;
    }
    this.#queue.add(ticket);
    this.#queueBytes += ticket.weight;
    if (this.#queueBytes > HIGH_WATER_BYTES) this.pipe.pause();
    return new Promise((resolve) => (ticket.start = resolve));
  }

  #advance(): void {
    if (this.#queue.size > 0) {
      for (const ticket of this.#queue) {
        if (!this.#canStartCall()) break;
        this.#dequeue(ticket);
        if (ticket.state === 'waiting') this.#admit(ticket);
      }
    }
    if (this.#queueBytes <= HIGH_WATER_BYTES) this.pipe.resume();
  }

  #dequeue(ticket: Ticket): void {
    if (this.#queue.delete(ticket)) this.#queueBytes -= ticket.weight;
  }

  #admit(ticket: Ticket): void {
    this.#running++;
    ticket.state = 'running';
    ticket.start?.();
  }

  #canStartCall(): boolean {
    return this.#running < this.options.maxConcurrentCalls && !this.isBackedUp;
  }
}
