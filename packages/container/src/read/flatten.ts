import { throwIfAborted } from '../abort.js';

/**
 * Iterates over the items of non-empty batches. An async generator would be simpler, but it creates
 * three promises for each item, and this creates only one.
 */
export function flatten<T>(
  batches: AsyncGenerator<T[]>,

  signal: AbortSignal | undefined,
): AsyncIterator<T> {
  let batch: T[] = [];
  let index = 0;
  let refilling: Promise<boolean> | undefined;

  async function refill(): Promise<boolean> {
    try {
      const next = await batches.next();
      batch = next.done ? [] : next.value;
      index = 0;
      throwIfAborted(signal);
      return !next.done;
    } finally {
      refilling = undefined;
    }
  }

  function next(): Promise<IteratorResult<T>> {
    if (index < batch.length && !signal?.aborted) {
      return Promise.resolve({ done: false, value: batch[index++]! });
    }
    return (refilling ??= refill()).then((hasMore) =>
      hasMore ? next() : { done: true, value: undefined },
    );
  }

  async function stop(): Promise<IteratorResult<T>> {
    batch = [];

    return batches.return(undefined) as Promise<IteratorReturnResult<undefined>>;
  }

  return { next, return: stop };
}
