import { AvroError } from '@avrokit/schema';
import type { ActiveCall } from './call.js';

/** The longest delay that `setTimeout` accepts. With a longer delay, it fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export type Timer = ReturnType<typeof setTimeout> | undefined;

export function startTimer(delayMs: number, onTime: () => void): Timer {
  return delayMs > MAX_TIMER_MS ? undefined : setTimeout(onTime, delayMs);
}

/** Starts a timer that does not keep Node's process alive. */
export function startIdleTimer(delayMs: number, onTime: () => void): Timer {
  const timer = startTimer(delayMs, onTime);
  (timer as { unref?(): void } | undefined)?.unref?.();
  return timer;
}

/** Starts the timer that aborts a call at its timeout. */
export function startDeadline(call: ActiveCall, timeoutMs: number): Timer {
  return startTimer(timeoutMs, () => {
    call.abort(
      new AvroError('TIMEOUT', `the call ${call.message} timed out after ${timeoutMs} ms`),
    );
  });
}

export function checkTimeout(timeoutMs: number | undefined): void {
  if (timeoutMs === undefined || (typeof timeoutMs === 'number' && timeoutMs >= 0)) return;
  throw new AvroError('INVALID_ARGUMENT', 'timeoutMs must be a number from 0 up');
}
