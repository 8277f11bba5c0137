const MAX_DELAY_MS = 5000;

/**
 * Waits before another attempt: `delayMs` after one failure, doubling up to 5 seconds. Each wait is
 * cut by up to half at random, so that clients do not return all at once. An abort ends it early.
 */
export function backOff(delayMs: number, failures: number, signal?: AbortSignal): Promise<void> {
  return sleep(backOffMs(delayMs, failures), signal);
}

/** The wait after so many failures: it doubles up to a bound, less up to half at random. */
export function backOffMs(delayMs: number, failures: number, maxDelayMs = MAX_DELAY_MS): number {
  return (
    Math.min(delayMs * 2 ** (failures - 1), Math.max(maxDelayMs, delayMs)) * (1 - Math.random() / 2)
  );
}

/** Waits for a time, or until a signal aborts. */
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
