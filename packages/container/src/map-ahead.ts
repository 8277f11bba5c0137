import { unlessAborted } from './abort.js';
import { waitBriefly } from './wait-briefly.js';

/** Blocks that may be with a codec at once. It matches the four threads of Node's pool. */
export const BLOCKS_IN_FLIGHT = 4;

/** Maps items with several under way at once, and yields each, in order, as soon as it is ready. */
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
        // Its failure is met below, in its turn, unless the consumer has left by then.
        next.catch(() => {});
        queue.push(next);
      }
      const next = await unlessAborted(queue.shift()!, signal);
      if (!next) return;
      yield next.result;
    }
  } finally {
    isStopped = true;
    // A generator does not return while it waits for its own source, so that is stopped first.
    await interrupt();
    await waitBriefly(iterator.return?.());
  }
}
