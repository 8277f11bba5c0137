import { ByteReader } from '@avrokit/binary';
import { AvroError, type Limits } from '@avrokit/schema';
import { callNumberBlock, CONFIRM_KEY, isShuttingDown } from '../control.js';
import {
  checkMessageSize,
  type Copying,
  inOwnBuffers,
  prepend,
  sizeOf,
} from '../message-builder.js';
import type { Metadata } from '../metadata.js';
import type { Protocol } from '../protocol/protocol.js';
import type { Buffers, Connection, Exchange } from '../transport.js';
import type { Attempt, Carrier } from './attempt.js';
import { Cancellations } from './cancellations.js';
import { checkOneWay } from './check-one-way.js';
import { createPing } from './ping.js';
import { type Loss, Receipts } from './receipts.js';

/** How soon a receipt for a one-way message is asked for. A server without control is spared most pings. */
const RECEIPT_DELAY_MS = 10;
const PLAIN_RECEIPT_DELAY_MS = 1000;

/** What the links of a channel have in common. */
export interface LinkSetup {
  readonly limits: Required<Limits>;
  readonly repliesInOrder: boolean;
  /** How long closing waits for the receipt of one-way messages. */
  readonly timeoutMs: number;
  onClosed(link: Link, loss: Loss | undefined): void;
}

/**
 * It is a class because it lives as long as a call. V8 learns to put such object literals straight
 * into its old generation, which made each minor collection ten times as slow.
 */
class OpenExchange implements Exchange {
  onCancel: (() => void) | undefined;
  isUnsent = false;
  /** How many one-way messages were sent before it. */
  oneWayCount = 0;

  constructor(readonly expectsReply: boolean) {}
}

/** A client's use of one connection: the calls on it, and what has become of those that get no reply. */
export class Link implements Carrier {
  /** The server's protocol, once a stateful connection is established. */
  protocol: Protocol | undefined;
  hasControl = false;
  /** Set while the handshake is under way. It rejects if the connection proves to be of no use. */
  opening: Promise<void> | undefined;
  readonly #receipts = new Receipts(
    () => this.ping(this.hasControl ? { [CONFIRM_KEY]: new Uint8Array(0) } : {}),
    () => this.retire(),
  );
  readonly #cancellations = new Cancellations(this);
  #isRetired = false;
  #attempts = 0;
  #lastNumber = 0;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly connection: Connection & Copying,
    private readonly setup: LinkSetup,
  ) {}

  get takesCalls(): boolean {
    return !this.#isRetired && !this.connection.isClosed;
  }

  /** What a new call must wait for first, if anything. */
  get obstacle(): Promise<void> | undefined {
    return this.opening ?? this.#cancellations.blocked;
  }

  /** Sends a call on an established connection. */
  send(attempt: Attempt): void {
    const { message, request } = attempt;
    this.carry(attempt);
    if (message?.oneWay && this.setup.repliesInOrder)
      checkOneWay(attempt, this.protocol!, this.setup.limits);
    if (!this.hasControl || !message || message.oneWay) return this.#exchange(request, attempt);
    this.#lastNumber = (this.#lastNumber + 1) >>> 0;
    attempt.number = this.#lastNumber;
    this.#exchange(prepend(callNumberBlock(attempt.number), request), attempt);
  }

  /** Keeps the connection open for an attempt until that ends. */
  carry(attempt: Attempt): void {
    attempt.carrier = this;
    this.#attempts++;
  }

  release(attempt: Attempt): void {
    const exchange = attempt.exchange as OpenExchange | undefined;
    if (attempt.wasGivenUp && attempt.mayHaveRun && exchange!.expectsReply) this.#cancel(attempt);
    // Only a server with control says whether it is shutting down in time for one-way messages.
    else if (
      exchange?.expectsReply &&
      !this.hasControl &&
      (!attempt.error || attempt.error.code === 'DECLARED_ERROR')
    )
      this.#receipts.confirm(exchange.oneWayCount);
    // One-way messages would otherwise go on to a server that drops them.
    if (isShuttingDown(attempt.error)) this.#isRetired = true;
    if (--this.#attempts === 0 && this.#isRetired) this.retire();
  }

  ping(metadata: Metadata): Promise<unknown> {
    const [ping, answered] = createPing(metadata);
    try {
      if (this.connection.isClosed)
        throw new AvroError('TRANSPORT_FAILED', 'the connection was lost');
      this.#exchange(ping.request, ping);
    } catch (error) {
      ping.fail(error);
    }
    return answered;
  }

  transmit(
    message: Buffers,
    expectsReply: boolean,
    attempt: Attempt,
  ): Promise<Uint8Array | undefined> {
    if (attempt.error) throw attempt.error;
    checkMessageSize(sizeOf(message), this.setup.limits.maxMessageBytes);
    const exchange = new OpenExchange(expectsReply);
    exchange.oneWayCount = this.#receipts.sent;
    attempt.exchange = exchange;
    return this.connection.send(
      this.connection.copiesMessages ? message : inOwnBuffers(message),
      exchange,
    );
  }

  readerOf(bytes: Uint8Array | undefined): ByteReader {
    if (!bytes) throw new AvroError('TRANSPORT_FAILED', 'the transport gave no reply');
    const { limits } = this.setup;
    checkMessageSize(bytes.length, limits.maxMessageBytes);
    return new ByteReader(bytes, { limits });
  }

  /** Takes no more calls, and closes once those under way have ended. */
  retire(): void {
    this.#isRetired = true;
    this.#cancellations.stop();
    if (this.#attempts === 0) this.close().catch(() => {});
  }

  close(): Promise<void> {
    this.#isRetired = true;
    return (this.#closing ??= this.#finish());
  }

  async #finish(): Promise<void> {
    // A one-way message that has just been handed over is counted a moment later.
    await Promise.resolve();
    await this.#receipts.settle(this.setup.timeoutMs);
    this.#cancellations.stop();
    try {
      await this.connection.close();
    } finally {
      this.setup.onClosed(this, this.#receipts.loss);
    }
  }

  #exchange(message: Buffers, attempt: Attempt): void {
    const isOneWay = attempt.message?.oneWay ?? false;
    Promise.resolve(this.transmit(message, !isOneWay, attempt)).then(
      (bytes) => this.#receive(bytes, isOneWay, attempt),
      (error) => attempt.fail(error),
    );
  }

  #receive(bytes: Uint8Array | undefined, isOneWay: boolean, attempt: Attempt): void {
    try {
      if (isOneWay)
        this.#receipts.noteSent(this.hasControl ? RECEIPT_DELAY_MS : PLAIN_RECEIPT_DELAY_MS);
      attempt.answer(
        isOneWay ? undefined : { reader: this.readerOf(bytes), protocol: this.protocol! },
      );
    } catch (error) {
      attempt.fail(error);
    }
  }

  #cancel(attempt: Attempt): void {
    if (this.protocol && (this.hasControl || !this.setup.repliesInOrder))
      this.#cancellations.add(attempt.number);
    else this.retire();
  }
}
