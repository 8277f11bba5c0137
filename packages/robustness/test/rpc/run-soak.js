/**
 * `npm run soak -- [CALLS] [SEED]` runs a long soak test in real time. It prints the size of the
 * heap after each fifth of the calls.
 */
import { KINDS } from './kinds.js';
import { soak } from './soak.js';

const [calls = 50_000, seed = 1] = process.argv.slice(2).map(Number);

for (const [name, kind] of Object.entries(KINDS)) {
  const cleanUps = [];
  const heapMegabytes = [];
  function onProgress(count) {
    if ((count + 1) % Math.floor(calls / 5) !== 0) return;
    globalThis.gc();
    heapMegabytes.push((process.memoryUsage().heapUsed / 1e6).toFixed(1));
  }
  const result = await soak({ teardown: (step) => cleanUps.push(step) }, kind, {
    seed,
    calls,
    onProgress,
  });
  for (const step of cleanUps) step();
  console.log(name, JSON.stringify(result), `heap in MB: ${heapMegabytes.join(' ')}`);
  if (result.ranTwice + result.wrong.length + result.ranDespiteDidNotRun.length > 0)
    process.exitCode = 1;
}
