import { AvroError } from '@avrokit/schema';
import { describeValue } from '@avrokit/schema/internal/errors';
import { waitBriefly } from './wait-briefly.js';

/** Values to write: an array, a generator, a stream or a reader. */
export type Values<T> = Iterable<T> | AsyncIterable<T>;

export interface OpenIterator<T> {
  readonly next: () => Promise<IteratorResult<T, unknown>>;
  /**
   * Closes the source. Unlike an iterator's `return`, this closes a stream even while a read is
   * pending.
   */
  readonly close: () => unknown;
}

export function openIterator<T>(source: ReadableStream<T> | Values<T>): OpenIterator<T> {
  if ('getReader' in source) {
    if (source.locked) throw new AvroError('INVALID_ARGUMENT', 'the stream has another reader');
    const reader = source.getReader();
    return { next: () => reader.read(), close: () => reader.cancel() };
  }
  const iterator =
    Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  const nodeStream = source as { on?(event: string, listener: () => void): void; destroy?(): void };
  return {
    next: () => Promise.resolve(iterator.next()),
    close() {
      // A stream that is still opening may emit an error later, which would otherwise be unhandled.
      if (nodeStream.destroy) nodeStream.on?.('error', () => {});
      nodeStream.destroy?.();
      return iterator.return?.();
    },
  };
}

export function checkValues(values: Values<unknown>): void {
  const isObject = typeof values === 'object' && values !== null;
  if (isObject && (Symbol.iterator in values || Symbol.asyncIterator in values)) return;
  throw new AvroError(
    'INVALID_ARGUMENT',
    `expected an iterable of values, got ${describeValue(values)}`,
  );
}

/** Wraps a source of values so that it can be stopped from outside the loop that reads it. */
export function stoppable<T>(source: Values<T>): { values: Values<T>; stop: () => Promise<void> } {
  // No other code runs during a synchronous loop, so there is nothing to stop from outside.
  if (Symbol.iterator in source) return { values: source, stop: () => Promise.resolve() };
  const { next, close } = openIterator(source);
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= waitBriefly(Promise.resolve().then(close)));
  const ended = (): IteratorResult<T> => ({ done: true, value: undefined });
  const iterator = {
    next: () => stopping?.then(ended) ?? next(),
    return: () => stop().then(ended),
  };
  return { values: { [Symbol.asyncIterator]: () => iterator }, stop };
}

/**
 * Makes a generator's `return` call `close`. A `finally` block is not enough, because it does not
 * run if the generator is ended before it has started.
 */
export function closingOnReturn<T>(
  generator: AsyncGenerator<T>,
  close: () => Promise<void>,
): AsyncGenerator<T> {
  const finish = generator.return.bind(generator);
  generator.return = (value) => close().then(() => finish(value));
  return generator;
}
