import { AvroError } from '@avrokit/schema';
import { startIdleTimer, startTimer, type Timer } from '../timers.js';

export interface Loss {
  readonly count: number;
  readonly cause: AvroError;
}

/**
 * Finds out whether the one-way messages of a connection have arrived. The server reads in order, so
 * the answer to a ping vouches for all that went before it.
 */
export class Receipts {
  /** Why a receipt did not come. */
  #failure: AvroError | undefined;
  sent = 0;
  #confirmed = 0;
  #timer: Timer;

  constructor(
    private readonly ping: () => Promise<unknown>,
    private readonly onFailure: () => void,
  ) {}

  /** The messages that may not have arrived, if a receipt has failed to come. */
  get loss(): Loss | undefined {
    const count = this.sent - this.#confirmed;
    return this.#failure && count > 0 ? { count, cause: this.#failure } : undefined;
  }

  /** Asks soon, so that a connection which is lost later leaves no doubt. */
  noteSent(delayMs: number): void {
    this.sent++;
    this.#timer ??= startIdleTimer(delayMs, () => {
      this.#timer = undefined;
      void this.#ask();
    });
  }

  confirm(count: number): void {
    this.#confirmed = Math.max(this.#confirmed, count);
  }

  /** Waits for a receipt for all that was sent. If none comes, `loss` says why. */
  async settle(timeoutMs: number): Promise<void> {
    clearTimeout(this.#timer);
    if (this.#confirmed === this.sent) return;
    let deadline: Timer;
    const timedOut = new Promise<void>((resolve) => {
      deadline = startTimer(timeoutMs, () => {
        this.#lose(new AvroError('TIMEOUT', `no answer within ${timeoutMs} ms`));
        resolve();
      });
    });
    await Promise.race([this.#ask(), timedOut]);
    clearTimeout(deadline);
  }

  async #ask(): Promise<void> {
    const count = this.sent;
    if (count === this.#confirmed) return;
    try {
      await this.ping();
      this.confirm(count);
    } catch (error) {
      if (count > this.#confirmed) this.#lose(error as AvroError);
    }
  }

  #lose(cause: AvroError): void {
    this.#failure ??= cause;
    this.onFailure();
  }
}
