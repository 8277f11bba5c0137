// `npm run fuzz -- [COUNT] [FIRST_SEED]`. Each input depends only on its seed, so a failure can be
// replayed.
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { AvroError } from '@avrokit/schema';
import { seeded } from '@avrokit/testing';
import { mutate } from './mutate.js';

const HANG_MS = 30_000;
const PROTOTYPES = [Object, Array, String, Function, Uint8Array].map((type) => type.prototype);
const snapshot = () => PROTOTYPES.map((prototype) => Reflect.ownKeys(prototype).length).join();

async function fuzz({ count, first, current }) {
  const { createTargets } = await import('./targets.js');
  const targets = Object.entries(await createTargets());
  const before = snapshot();
  let accepted = 0;
  let failures = 0;
  for (let seed = first; seed < first + count; seed++) {
    current[0] = seed;
    const random = seeded(seed);
    const [name, samples] = targets[seed % targets.length];
    const { input, run } = random.pick(samples);
    let failure;
    try {
      await run(mutate(input, random.pick(samples).input, random));
      accepted++;
    } catch (error) {
      // An AvroError that wraps a TypeError or RangeError hides a bug in our code. Containers are
      // exempt, because a codec's library may have thrown the error.
      const hidesBug =
        name !== 'container' &&
        (error.cause instanceof TypeError || error.cause instanceof RangeError);
      if (!(error instanceof AvroError) || hidesBug) failure = error;
    }
    if (snapshot() !== before) failure = 'a prototype has changed';
    if (failure && ++failures <= 20)
      console.log(`seed ${seed}, ${name}: ${String(failure.stack ?? failure).slice(0, 400)}`);
  }
  console.log(`${count} inputs, ${accepted} accepted, ${failures} failures`);
  parentPort.postMessage(failures);
}

/** The inputs run in a worker, so that this thread can tell which one hangs. */
function watch([count = 100_000, first = 0]) {
  const current = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL(import.meta.url), {
    resourceLimits: { stackSizeMb: 1, maxOldGenerationSizeMb: 512 },
  });
  let last = -1;
  const timer = setInterval(() => {
    if (last !== (last = current[0])) return;
    console.log(`seed ${last} hangs`);
    process.exit(1);
  }, HANG_MS);
  worker
    .on('message', (failures) => (process.exitCode = +(failures > 0)))
    .on('exit', () => clearInterval(timer));
  worker.postMessage({ count, first, current });
}

if (isMainThread) watch(process.argv.slice(2).map(Number));
else parentPort.once('message', fuzz);
