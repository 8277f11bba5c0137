const MAX_DELAY_MS = 5000;

/**
 * Waits before a retry. The delay is `delayMs` after the first failure, and doubles with each
 * further failure, up to 5 seconds. Each delay is reduced by a random amount of up to half, so that
 * clients do not all retry at once. Aborting the signal ends the wait early.
 */
export function backOff(delayMs: number, failures: number, signal?: AbortSignal): Promise<void> {
  return sleep(backOffMs(delayMs, failures), signal);
}

/**
 * Returns the delay after a number of failures. It doubles with each failure up to a maximum, and
 * is then reduced by a random amount of up to half.
 */
export function backOffMs(delayMs: number, failures: number, maxDelayMs = MAX_DELAY_MS): number {
  return (
    Math.min(delayMs * 2 ** (failures - 1), Math.max(maxDelayMs, delayMs)) * (1 - Math.random() / 2)
  );
}

/** Waits for `delayMs`, or until the signal is aborted. */
export function sleep(delayMs: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(end, signal?.aborted ? 0 : delayMs);
    signal?.addEventListener('abort', end);
    function end(): void {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    }
  });
}
