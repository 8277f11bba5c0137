import { AvroError } from '@avrokit/schema';
import type { Bag, Slot } from '../bag.js';
import { ActiveCall } from '../call.js';
import { startDeadline, type Timer } from '../timers.js';
import { type Attempt, type Outcome, withDidNotRun } from './attempt.js';
import type { CallOptions } from './client.js';
import { abortedError, SignalWatch } from './shared-signals.js';

/** A call from its start to its end. It settles when its work does or when it is given up, whichever is first. */
export class ClientCall extends ActiveCall implements Outcome {
  target: string | undefined;
  /** It leads to earlier ones if an interceptor or a balancer has tried again. */
  #latest: Attempt | undefined;
  #settle: Outcome | undefined;
  #timer: Timer;
  #slot: Slot<ActiveCall> | undefined;
  #calls: Bag<ActiveCall> | undefined;
  #watch: SignalWatch | undefined;
  #watchSlot: Slot<ActiveCall> | undefined;
  #onMetadata: CallOptions['onMetadata'];

  /** From now on a deadline, the signal or the closing of its client can end the call. */
  start(
    settle: Outcome,
    calls: Bag<ActiveCall>,
    timeoutMs: number,
    { signal, onMetadata }: CallOptions,
  ): void {
    if (signal && !signal.aborted) {
      this.#watch = SignalWatch.of(signal);
      this.#watchSlot = this.#watch.calls.add(this);
    }
    this.#settle = settle;
    this.#onMetadata = onMetadata;
    this.#calls = calls;
    this.#slot = calls.add(this);
    this.#timer = startDeadline(this, timeoutMs);
    if (signal?.aborted) this.abort(abortedError(signal));
  }

  add(attempt: Attempt): void {
    attempt.previous = this.#latest;
    this.#latest = attempt;
  }

  resolve(response: unknown): void {
    this.#end()?.resolve(response);
  }

  reject(error: unknown): void {
    const didNotRun = !this.#attempts().some((attempt) => attempt.mayHaveRun);
    // An interceptor's own error stays as it is, unless it would vouch for an attempt that may have run.
    const isOurs = error instanceof AvroError && (error === this.failure || error.didNotRun);
    this.#end()?.reject(isOurs ? withDidNotRun(error, didNotRun) : error);
  }

  protected onAbort(reason: AvroError): void {
    for (const attempt of this.#attempts()) attempt.giveUp(reason);
    this.reject(reason);
  }

  #attempts(): Attempt[] {
    const attempts = [];
    for (let attempt = this.#latest; attempt; attempt = attempt.previous) attempts.push(attempt);
    return attempts;
  }

  #end(): Outcome | undefined {
    const settle = this.#settle;
    if (!settle) return undefined;
    this.#settle = undefined;
    clearTimeout(this.#timer);
    this.#calls!.remove(this.#slot!);
    this.#watch?.remove(this.#watchSlot!);
    try {
      this.#onMetadata?.(this.responseMetadata);
      return settle;
    } catch (error) {
      settle.reject(error);
      return undefined;
    }
  }
}
