/**
 * `node worker-ranges.js FILE [WORKERS]` divides a container file among worker threads. Each record
 * is read by exactly one worker.
 */
import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { openFile } from '@avrokit/container/node';

interface FileRange {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

async function countRecords({ path, start, end }: FileRange): Promise<number> {
  let count = 0;
  for await (const batch of (await openFile(path, { start, end })).batches()) count += batch.length;
  return count;
}

async function countInWorkers(path: string, workers: number): Promise<number[]> {
  // The byte ranges only have to cover the file. They do not have to start at block boundaries.
  const rangeBytes = Math.ceil((await stat(path)).size / workers);
  const counts = Array.from({ length: workers }, async (_, index) => {
    const range: FileRange = { path, start: index * rangeBytes, end: (index + 1) * rangeBytes };
    const [count] = (await once(
      new Worker(new URL(import.meta.url), { workerData: range }),
      'message',
    )) as [number];
    return count;
  });
  return Promise.all(counts);
}

if (isMainThread) {
  const [path, workers = 4] = process.argv.slice(2);
  if (!path) throw new Error('Name a container file.');
  const counts = await countInWorkers(path, Number(workers));
  console.log(`${counts.join(' + ')} = ${counts.reduce((a, b) => a + b)} records`);
} else parentPort!.postMessage(await countRecords(workerData as FileRange));
