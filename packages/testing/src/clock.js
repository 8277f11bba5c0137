import { createRequire } from 'node:module';
import { until } from './resources.js';

/** `setImmediate` and `process.nextTick` stay real, so that sockets and streams keep working. */
const FAKED = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance'];

/**
 * Replaces the global timers and `performance.now()` until the test ends, and returns the clock of
 * @sinonjs/fake-timers. Time then passes only when the test calls `clock.tickAsync(ms)`.
 * The test must be serial. `until` keeps using real time.
 */
export function fakeClock(t, toFake = FAKED) {
  // The library is loaded here, so that test files without a fake clock do not pay for it.
  const { install } = createRequire(import.meta.url)('@sinonjs/fake-timers');
  const clock = install({ toFake, shouldClearNativeTimers: true });
  t.teardown(() => clock.uninstall());
  return clock;
}

/**
 * Advances a fake clock in steps until a promise settles, and returns its result. Sockets are
 * served between the steps, so use this where real events decide when the next timer is set.
 */
export async function advanceUntil(clock, stepMs, promise) {
  let hasSettled = false;
  const settling = promise.finally(() => (hasSettled = true));
  settling.catch(() => {});
  await until(() => hasSettled || clock.tickAsync(stepMs).then(() => hasSettled));
  return settling;
}
