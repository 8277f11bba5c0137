/** `node worker-ranges.js FILE [WORKERS]` divides a file among threads. Each record reaches just one. */
import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { openFile } from '@avrokit/container/node';

interface Share {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

async function countIn({ path, start, end }: Share): Promise<number> {
  let count = 0;
  for await (const batch of (await openFile(path, { start, end })).batches()) count += batch.length;
  return count;
}

async function divide(path: string, workers: number): Promise<number[]> {
  // The ranges need only cover the file. They know nothing of where its blocks start.
  const step = Math.ceil((await stat(path)).size / workers);
  const counts = Array.from({ length: workers }, async (_, index) => {
    const share: Share = { path, start: index * step, end: (index + 1) * step };
    const [count] = (await once(
      new Worker(new URL(import.meta.url), { workerData: share }),
      'message',
    )) as [number];
    return count;
  });
  return Promise.all(counts);
}

if (isMainThread) {
  const [path, workers = 4] = process.argv.slice(2);
  if (!path) throw new Error('Name a container file.');
  const counts = await divide(path, Number(workers));
  console.log(`${counts.join(' + ')} = ${counts.reduce((a, b) => a + b)} records`);
} else parentPort!.postMessage(await countIn(workerData as Share));
