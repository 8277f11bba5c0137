/** How long to wait for a source to close. A source that is stalled in a read may never close. */
const CLOSE_WAIT_MS = 200;

/**
 * Waits a limited time for a source to close. Errors are ignored, because they would hide the error
 * that caused the closing.
 */
export function waitBriefly(closing: unknown): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, CLOSE_WAIT_MS);
    const done = (): void => resolve(clearTimeout(timer));
    Promise.resolve(closing).then(done, done);
  });
}
