import { setTimeout as sleep } from 'node:timers/promises';
import { fakeClock } from '@avrokit/testing';
import test from 'ava';
import { KINDS } from './kinds.js';
import { soak } from './soak.js';

const CALLS = 1500;

// All the tests run at once on one fake clock, which advances in each turn of the event loop.
// It follows real time while the process is busy, and runs ahead while the calls only wait.
const cleanUps = [];
let isRunning = true;

async function keepAdvancing(clock) {
  while (isRunning) {
    const start = Date.now();
    await sleep(1);
    clock.tick(Math.max(Date.now() - start, 10));
  }
}

test.before(() => void keepAdvancing(fakeClock({ teardown: (step) => cleanUps.push(step) })));

test.after.always(() => {
  isRunning = false;
  for (const step of cleanUps) step();
});

for (const [seed, [name, kind]] of Object.entries(KINDS).entries()) {
  test(`${name}: under faults every call settles, and none runs twice`, async (t) => {
    const result = await soak(t, kind, { seed: seed + 1, calls: CALLS });
    t.is(result.ranTwice, 0);
    t.deepEqual(
      [result.wrong, result.ranDespiteDidNotRun, result.answered + result.failed],
      [[], [], CALLS],
    );
    t.true(result.answered > 0 && result.failed > 0);
  });
}
