import test from 'ava';
import { resetHits, writeLog } from './probe.js';

// A test may install a fake clock.
const now = performance.now.bind(performance);

/** Marks the start and the end of each test in the log. Only the run without mutants needs this. */
export function logTests(): void {
  if (process.env.MUTATE_ACTIVE !== undefined) return;
  let start = 0;
  test.beforeEach((t) => {
    resetHits();
    writeLog('start', t.title.replace('beforeEach hook for ', ''));
    start = now();
  });
  test.afterEach.always(() => writeLog('end', now() - start));
}
