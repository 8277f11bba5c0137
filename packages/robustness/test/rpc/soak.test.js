import test from 'ava';
import { KINDS } from './kinds.js';
import { soak } from './soak.js';

const CALLS = 1500;

for (const [seed, [name, kind]] of Object.entries(KINDS).entries()) {
  test(`${name}: under faults every call settles, and none runs twice`, async (t) => {
    const result = await soak(t, kind, { seed: seed + 1, calls: CALLS });
    t.is(result.ranTwice, 0);
    t.deepEqual(
      [result.wrong, result.ranAfterAll, result.answered + result.failed],
      [[], [], CALLS],
    );
    t.true(result.answered > 0 && result.failed > 0);
  });
}
