import { unlessAborted } from './abort.js';
import { waitBriefly } from './wait-briefly.js';

/** How many blocks a codec may process at once. Node's thread pool has four threads. */
export const BLOCKS_IN_FLIGHT = 4;

/**
 * Transforms several items concurrently, and yields each result in order as soon as it is ready.
 */
export async function* mapAhead<In, Out>(
  source: AsyncIterable<In>,
  transform: (item: In) => Promise<Out>,
  { signal, interrupt }: { signal?: AbortSignal; interrupt: () => Promise<void> },
): AsyncGenerator<Out> {
  const iterator = source[Symbol.asyncIterator]();
  const queue: Promise<{ result: Out } | undefined>[] = [];
  let latest: Promise<IteratorResult<In> | undefined> = Promise.resolve(undefined);
  let isStopped = false;
  try {
    for (;;) {
      while (queue.length < BLOCKS_IN_FLIGHT) {
        latest = latest.then((last) => (isStopped || last?.done ? last : iterator.next()));
        const next = latest.then(async (item) =>
          isStopped || !item || item.done ? undefined : { result: await transform(item.value) },
        );
        // Avoid an unhandled rejection. The error is thrown below when this item is awaited, unless
        // the consumer has stopped by then.
        next.catch(() => {});
        queue.push(next);
      }
      const next = await unlessAborted(queue.shift()!, signal);
      if (!next) return;
      yield next.result;
    }
  } finally {
    isStopped = true;
    // A generator cannot return while it waits for its own source, so stop that source first.
    await interrupt();
    await waitBriefly(iterator.return?.());
  }
}
