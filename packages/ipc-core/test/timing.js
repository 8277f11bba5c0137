/** Lets a test control time, and look at a promise without waiting for it. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fakeClock } from '@avrokit/testing';
import test from 'ava';

export { nextTurn };

/**
 * Declares a serial test whose body receives a fake clock. `Math.random` returns 0 meanwhile, so
 * every back-off has its full length.
 */
export function timedTest(title, body) {
  test.serial(title, (t) => {
    replace(t, Math, 'random', () => 0);
    return body(t, fakeClock(t));
  });
}

/** Replaces a property until the test ends. */
export function replace(t, object, name, value) {
  const original = object[name];
  object[name] = value;
  t.teardown(() => (object[name] = original));
}

export const PENDING = 'pending';

/**
 * Lets all promise callbacks run, and then returns the promise's value, a description of its
 * error, or `PENDING`.
 */
export function stateOf(promise) {
  return Promise.race([promise.catch(describeError), nextTurn(PENDING)]);
}

export const statesOf = (promises) => Promise.all(promises.map(stateOf));

export function describeError({ code, name, message, didNotRun }) {
  return `${code ?? name}: ${message}${didNotRun ? ' (did not run)' : ''}`;
}

/** Returns the promise, which may then reject without anyone waiting for it. */
export function handled(promise) {
  promise.catch(() => {});
  return promise;
}

/**
 * Asserts that `look()` keeps its value for exactly `ms` more milliseconds, and then returns
 * `after`.
 */
export async function changesAfter(t, clock, ms, look, after) {
  await nextTurn();
  const before = await look();
  t.notDeepEqual(before, after);
  await clock.tickAsync(ms - 1);
  t.deepEqual(await look(), before, `it changed before ${ms} ms`);
  await clock.tickAsync(1);
  t.deepEqual(await look(), after);
}
