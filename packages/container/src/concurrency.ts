import { AvroError } from '@avrokit/schema';

/** Blocks that may be with a codec at once. It matches the four threads of Node's pool. */
export const BLOCKS_IN_FLIGHT = 4;

/** How long to wait for a source to close. One that is stalled in a read never would. */
const CLOSE_WAIT_MS = 200;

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

/** Waits for a source to close. A failure to close must not hide the reason for closing. */
export function waitBriefly(closing: unknown): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, CLOSE_WAIT_MS);
    const done = (): void => resolve(clearTimeout(timer));
    Promise.resolve(closing).then(done, done);
  });
}

export function abortError({ reason }: AbortSignal): AvroError {
  return new AvroError('ABORTED', 'the operation was aborted', { cause: reason });
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortError(signal);
}

/** Settles as `work` does, or fails as soon as the signal aborts. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(abortError(signal));
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}
