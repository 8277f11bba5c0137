/** How long to wait for a source to close. One that is stalled in a read never would. */
const CLOSE_WAIT_MS = 200;

/** Waits for a source to close. A failure to close must not hide the reason for closing. */
export function waitBriefly(closing: unknown): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, CLOSE_WAIT_MS);
    const done = (): void => resolve(clearTimeout(timer));
    Promise.resolve(closing).then(done, done);
  });
}
