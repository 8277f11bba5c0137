import { AvroError } from '@avrokit/schema';
import { startIdleTimer, startTimer, type Timer } from '../timers.js';

/**
 * Finds out whether the one-way messages of a connection have arrived. The server reads in order, so
 * the answer to a ping vouches for all that went before it.
 */
export class Receipts {
  /** Why some messages may not have arrived. */
  loss: AvroError | undefined;
  sent = 0;
  #confirmed = 0;
  #timer: Timer;

  constructor(private readonly ping: () => Promise<unknown>) {}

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
    const reason = `up to ${this.sent - this.#confirmed} one-way messages may not have been delivered: ${cause.message}`;
    this.loss ??= new AvroError(cause.code, reason, { cause });
  }
}
