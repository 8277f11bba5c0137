/** `npm run soak -- [CALLS] [SEED]` is the soak at length. It prints the heap in use after each fifth of it. */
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
  if (result.ranTwice + result.wrong.length + result.ranAfterAll.length > 0) process.exitCode = 1;
}
