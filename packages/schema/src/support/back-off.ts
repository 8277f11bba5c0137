const MAX_DELAY_MS = 5000;

/**
 * Waits before another attempt: `delayMs` after one failure, doubling up to 5 seconds. Each wait is
 * cut by up to half at random, so that clients do not return all at once. An abort ends it early.
 */
export function backOff(delayMs: number, failures: number, signal?: AbortSignal): Promise<void> {
  const fullMs = Math.min(delayMs * 2 ** (failures - 1), Math.max(MAX_DELAY_MS, delayMs));
  return new Promise((resolve) => {
    const timer = setTimeout(end, signal?.aborted ? 0 : fullMs * (1 - Math.random() / 2));
    signal?.addEventListener('abort', end);
    function end(): void {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    }
  });
}
