import { CANCEL_KEY, packNumbers } from '../control.js';
import type { Metadata } from '../metadata.js';
import { startIdleTimer, type Timer } from '../timers.js';

/** How long given-up calls may go on holding a connection's slots before it is replaced. */
const PATIENCE_MS = 1000;

/** So many given-up calls may have blocked a connection, so no new one is sent after them. */
const MANY_CALLS = 16;

/** What `Cancellations` needs of its connection. */
interface Owner {
  readonly hasControl: boolean;
  ping(metadata: Metadata): Promise<unknown>;
  retire(): void;
}

/**
 * Tells the server of calls that were given up. If it takes no cancellations, or has stopped reading,
 * only closing the connection frees their slots, so that is retired.
 */
export class Cancellations {
  /** Set while new calls should wait to see what becomes of the connection. */
  blocked: Promise<void> | undefined;
  #unblock: (() => void) | undefined;
  #unsent: number[] = [];
  #unanswered = 0;
  #timer: Timer;

  constructor(private readonly owner: Owner) {}

  add(number: number): void {
    this.#timer ??= startIdleTimer(PATIENCE_MS, () => this.owner.retire());
    const areMany = ++this.#unanswered >= MANY_CALLS;
    if (!this.owner.hasControl) return areMany ? this.owner.retire() : undefined;
    if (areMany) this.blocked ??= new Promise((resolve) => (this.#unblock = resolve));
    // One signal may abort thousands of calls, which then share a ping.
    if (this.#unsent.push(number) === 1) queueMicrotask(() => void this.#send());
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.blocked = undefined;
    this.#unblock?.();
  }

  async #send(): Promise<void> {
    const numbers = this.#unsent;
    this.#unsent = [];
    try {
      await this.owner.ping({ [CANCEL_KEY]: packNumbers(numbers) });
    } catch {
      return this.owner.retire();
    }
    this.#unanswered -= numbers.length;
    this.stop();
    if (this.#unanswered > 0) this.#timer = startIdleTimer(PATIENCE_MS, () => this.owner.retire());
  }
}
