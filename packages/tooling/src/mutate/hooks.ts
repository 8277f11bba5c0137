import { createRequire } from 'node:module';
import test from 'ava';
import { resetHits, writeLog } from './probe.js';

// A test may install a fake clock.
const now = performance.now.bind(performance);

/** Each test file in the sandbox calls this after it has declared its tests. */
export function prepareTests(): void {
  if (process.env.MUTATE_ACTIVE === undefined) logTests();
  else skipDiffs();
}

function logTests(): void {
  let start = 0;
  test.beforeEach((t) => {
    resetHits();
    writeLog('start', t.title.replace('beforeEach hook for ', ''));
    start = now();
  });
  test.afterEach.always(() => writeLog('end', now() - start));
}

/** Ava can take minutes to print how two large values differ, which would look like a timeout. */
function skipDiffs(): void {
  const concordance = createRequire(import.meta.resolve('ava'))('concordance') as object;
  Object.assign(concordance, { diffDescriptors: () => '' });
}
