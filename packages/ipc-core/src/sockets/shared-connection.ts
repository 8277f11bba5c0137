import { AvroError } from '@avrokit/schema';
import { reasonOf } from '@avrokit/schema/internal/network';
import type { Copying } from '../message-builder.js';
import type { Buffers, Connection, Exchange } from '../transport.js';
import { type ClientPipe, HIGH_WATER_BYTES, type PipeListener } from './pipe.js';

/** A browser's WebSocket has no event for a drained buffer, so we poll. */
const DRAIN_POLL_MS = 2;

/**
 * This is a class, because V8 would learn to allocate a literal that lives this long in its old
 * generation.
 */
class Pending {
  constructor(
    readonly message: Buffers,
    readonly exchange: Exchange,
    readonly resolve: (reply: Uint8Array | undefined) => void,
    readonly reject: (error: unknown) => void,
  ) {}
}

/** The client's end of a connection that carries many calls at once on one socket. */
export class SharedConnection implements Connection, Copying, PipeListener {
  readonly copiesMessages = true;
  isClosed = false;
  /** Whether the server has sent any reply on this connection. */
  hasReplied = false;
  /** Whether the server refused the connection for a reason that a retry would not change. */
  wasRefused = false;
  readonly opened: Promise<void>;
  #settleOpened!: { resolve(): void; reject(error: AvroError): void };
  readonly #socket: ClientPipe;
  /** Calls held back by a full buffer, in order. */
  readonly #unsent = new Map<number, Pending>();
  /**
   * This is not a Map. A Map that changes this fast keeps finished calls alive through garbage
   * collections.
   */
  #unanswered: Record<number, Pending> = {};
  #nextId = 1;
  #poll: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly target: string,
    open: (listener: PipeListener) => ClientPipe,
  ) {
    this.#socket = open(this);
    this.opened = new Promise((resolve, reject) => (this.#settleOpened = { resolve, reject }));
  }

  send(message: Buffers, exchange: Exchange): Promise<Uint8Array | undefined> {
    return new Promise((resolve, reject) => {
      exchange.isUnsent = true;
      if (this.isClosed) throw this.#failure('the connection is closed');
      const id = this.#nextId;
      this.#nextId = (id + 1) >>> 0;
      const pending = new Pending(message, exchange, resolve, reject);
      exchange.onCancel = () => this.#unsent.delete(id) || delete this.#unanswered[id];
      if (this.#unsent.size === 0 && this.#canWrite()) return this.#transmit(id, pending);
      this.#unsent.set(id, pending);
      this.#poll ??= setTimeout(() => this.#flush(), DRAIN_POLL_MS);
    });
  }

  /**
   * Resolves once the buffered bytes are sent, so that a process may exit after one-way messages.
   */
  async close(): Promise<void> {
    this.onClose('the client closed the connection');
    await this.#socket.closed;
  }

  onOpen(): void {
    this.#settleOpened.resolve();
  }

  onReply(id: number, reply: Uint8Array): void {
    this.hasReplied = true;
    // A cancelled call has no entry here, so its reply is dropped.
    this.#unanswered[id]?.resolve(reply);
    delete this.#unanswered[id];
  }

  onClose(...[reason, refusal]: Parameters<PipeListener['onClose']>): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.wasRefused = refusal?.isFinal ?? false;
    clearTimeout(this.#poll);
    const error = reason instanceof AvroError ? reason : this.#failure(reason, refusal?.status);
    this.#settleOpened.reject(error);
    for (const pending of [...Object.values(this.#unanswered), ...this.#unsent.values()])
      pending.reject(error);
    this.#unanswered = {};
    this.#unsent.clear();
    this.#socket.close();
  }

  #canWrite(): boolean {
    return this.#socket.bufferedAmount < HIGH_WATER_BYTES;
  }

  #transmit(id: number, pending: Pending): void {
    const { message, exchange } = pending;
    try {
      this.#socket.send(id, message, exchange.expectsReply);
    } catch (error) {
      return pending.reject(error);
    }
    exchange.isUnsent = false;
    if (exchange.expectsReply) this.#unanswered[id] = pending;
    else pending.resolve(undefined);
  }

  #flush(): void {
    for (const [id, pending] of this.#unsent) {
      if (!this.#canWrite()) break;
      this.#unsent.delete(id);
      this.#transmit(id, pending);
    }
    this.#poll = this.#unsent.size > 0 ? setTimeout(() => this.#flush(), DRAIN_POLL_MS) : undefined;
  }

  #failure(reason: string | Error, status?: number): AvroError {
    const cause = typeof reason === 'string' ? undefined : reason;
    return new AvroError('TRANSPORT_FAILED', `${this.target}: ${reasonOf(reason)}`, {
      cause,
      status,
    });
  }
}
