import { AvroError, type Limits } from '@avrokit/schema';
import { isShuttingDown } from '../control.js';
import type { Protocol } from '../protocol/protocol.js';
import { startTimer, type Timer } from '../timers.js';
import type { Transport } from '../transport.js';
import type { Attempt } from './attempt.js';
import { Handshaker } from './handshaker.js';
import { Link } from './link.js';
import { createPing } from './ping.js';
import type { Loss } from './receipts.js';

/** How long calls wait for one that carries the handshake, besides some times as long as connecting took. */
const PATIENCE_MS = 50;
const PATIENCE_CONNECTS = 3;

/** What a channel needs to know of its client. */
export interface ChannelSetup {
  readonly protocol: Protocol;
  readonly limits: Required<Limits>;
  readonly timeoutMs: number;
  readonly hasAlternatives?: boolean;
}

/** A client's way to one server: it connects when need be, and sees to the handshake. */
export class Channel {
  readonly #handshaker: Handshaker;
  readonly #closing = new AbortController();
  /** The one that takes new calls, and those that are finishing theirs. */
  readonly #links = new Set<Link>();
  #link: Link | undefined;
  #connecting: Promise<void> | undefined;
  #connectMs = 0;
  #waiting = 0;
  /** Called when a call has to wait for another that carries the handshake. */
  #onLatecomer: (() => void) | undefined;
  #loss: Loss | undefined;

  constructor(
    readonly transport: Transport,
    private readonly setup: ChannelSetup,
  ) {
    this.#handshaker = new Handshaker(setup.protocol, transport.stateful, setup.limits);
  }

  /** Takes an attempt to its end. */
  send(attempt: Attempt): void {
    const link = this.#link;
    const isOpen = link?.takesCalls && (link.protocol || !this.transport.stateful);
    if (isOpen && !link.obstacle && this.#waiting === 0) this.#sendOn(link, attempt);
    else void this.#sendLater(attempt);
  }

  /** Rejects if a one-way message may have been lost, now or with an earlier connection. */
  async close(): Promise<void> {
    const closings = [...this.#links].map((link) => link.close());
    // A transport may tie its connections to the signal, so with none connecting it waits for them.
    if (this.#connecting) this.#closing.abort();
    await Promise.all(closings).finally(() => this.#closing.abort());
    if (!this.#loss) return;
    const { count, cause } = this.#loss;
    throw new AvroError(
      cause.code,
      `up to ${count} one-way messages may not have been delivered: ${cause.message}`,
      { cause },
    );
  }

  async #sendLater(attempt: Attempt): Promise<void> {
    this.#waiting++;
    try {
      while (!attempt.isOver) {
        const link = this.#link;
        if (!link?.takesCalls) await (this.#connecting ??= this.#connect());
        else if (link.obstacle) await this.#waitFor(link.obstacle);
        else if (this.#needsPing(link, attempt)) await this.#openWithPing(link, attempt);
        else return this.#sendOn(link, attempt);
      }
    } catch (error) {
      attempt.fail(error);
    } finally {
      this.#waiting--;
    }
  }

  #waitFor(obstacle: Promise<void>): Promise<void> {
    this.#onLatecomer?.();
    return obstacle;
  }

  #sendOn(link: Link, attempt: Attempt): void {
    try {
      if (link.protocol) link.send(attempt);
      else if (this.transport.stateful) this.#openWithCall(link, attempt);
      else
        this.#handshaker.send(link, attempt).then(
          (reply) => attempt.answer(reply),
          (error) => attempt.fail(error),
        );
    } catch (error) {
      attempt.fail(error);
    }
  }

  /** Until the handshake is answered nothing else may be sent, so a call that may be slow should not carry it. */
  #needsPing(link: Link, attempt: Attempt): boolean {
    if (link.protocol || !this.transport.stateful || !attempt.message) return false;
    return !this.transport.opensWithCall || this.#waiting > 1;
  }

  /** The ping lasts as long as the call that needed it, so that a silent server does not keep the connection. */
  #openWithPing(link: Link, owner: Attempt): Promise<void> {
    const [ping, answered] = createPing();
    answered.catch(() => {});
    owner.carrier = { release: () => (link.opening ? ping.giveUp(owner.error!) : undefined) };
    return this.#open(link, ping, () => {
      // Some servers answer every ping with an error, after a sound handshake.
      const hasFailed = !link.protocol || isShuttingDown(ping.error);
      if (ping.error && !ping.wasGivenUp && hasFailed) throw ping.error;
    });
  }

  #openWithCall(link: Link, attempt: Attempt): void {
    let timer: Timer;
    let stopWaiting!: () => void;
    const outwaited = new Promise<void>((resolve) => (stopWaiting = resolve));
    const opened = this.#open(link, attempt, () => clearTimeout(timer));
    if (!attempt.message) return;
    link.opening = Promise.race([opened, outwaited]);
    this.#onLatecomer = () => {
      if (link.protocol || !link.takesCalls) return;
      timer ??= startTimer(PATIENCE_MS + PATIENCE_CONNECTS * this.#connectMs, () => {
        link.retire();
        stopWaiting();
      });
    };
  }

  /** Without its reply we cannot know whether the server still expects a handshake, so the link is then retired. */
  #open(link: Link, attempt: Attempt, onEnd: () => void): Promise<void> {
    const ended = new Promise<void>((resolve) => {
      link.carry(attempt);
      attempt.carrier = {
        release() {
          link.opening = undefined;
          link.release(attempt);
          if (!link.protocol) link.retire();
          resolve();
        },
      };
    });
    link.opening = ended.then(onEnd);
    this.#handshaker.send(link, attempt).then(
      (reply) => {
        link.protocol = reply.protocol;
        link.hasControl = reply.hasControl;
        attempt.answer(reply);
      },
      (error) => attempt.fail(error),
    );
    return link.opening;
  }

  async #connect(): Promise<void> {
    const { signal } = this.#closing;
    const { limits, timeoutMs, hasAlternatives } = this.setup;
    this.#link?.retire();
    this.#link = undefined;
    try {
      // Deferred, so that `connecting` is set before it is cleared even if this throws at once.
      await Promise.resolve();
      const start = performance.now();
      const connection = await this.transport.connect({
        maxMessageBytes: limits.maxMessageBytes,
        hasAlternatives,
        signal,
      });
      if (signal.aborted) await connection.close();
      if (signal.aborted || connection.isClosed)
        throw new AvroError('TRANSPORT_FAILED', 'the connection closed at once');
      this.#connectMs = performance.now() - start;
      const repliesInOrder = this.transport.repliesInOrder ?? false;
      this.#link = new Link(connection, {
        limits,
        timeoutMs,
        repliesInOrder,
        onClosed: this.#forget,
      });
      this.#links.add(this.#link);
    } finally {
      this.#connecting = undefined;
    }
  }

  readonly #forget = (link: Link, loss: Loss | undefined): void => {
    this.#links.delete(link);
    if (loss)
      this.#loss = {
        cause: this.#loss?.cause ?? loss.cause,
        count: (this.#loss?.count ?? 0) + loss.count,
      };
  };
}
