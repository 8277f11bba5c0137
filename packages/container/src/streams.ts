import type { Infer, InferInput, Schema } from '@avrokit/schema';
import { readContainer, type ReadContainerOptions } from './read/read-container.js';
import type { WriteContainerOptions } from './write/options.js';
import { writeContainer } from './write/write-container.js';

/** The two ends of a web transform stream. */
export interface StreamPair<Out, In> {
  readonly readable: ReadableStream<Out>;
  readonly writable: WritableStream<In>;
}

/**
 * Creates a stream that turns a file's bytes into records, for `pipeThrough` and Node's `pipeline`.
 */
export function createDecodeStream<S extends Schema = Schema>(
  options?: ReadContainerOptions<S>,
): StreamPair<Infer<S>, Uint8Array> {
  return createPair(async (bytes: AsyncIterable<Uint8Array>) => readContainer(bytes, options));
}

/**
 * Creates a stream that turns records into a file's bytes, for `pipeThrough` and Node's `pipeline`.
 */
export function createEncodeStream<S extends Schema>(
  schema: S,
  options?: WriteContainerOptions,
): StreamPair<Uint8Array<ArrayBuffer>, InferInput<S>> {
  return createPair((values: AsyncIterable<InferInput<S>>) =>
    writeContainer(schema, values, options),
  );
}

/** Creates both ends of a stream. If either end fails or is cancelled, the other end stops too. */
function createPair<In, Out>(
  transform: (input: AsyncIterable<In>) => AsyncIterable<Out> | Promise<AsyncIterable<Out>>,
): StreamPair<Out, In> {
  const { readable: inputStream, writable } = new TransformStream<In, In>();
  const input = inputStream.getReader();
  const next = (): Promise<IteratorResult<In>> => input.read() as Promise<IteratorResult<In>>;
  const stopInput = (reason: unknown): Promise<void> => input.cancel(reason).catch(() => {});
  let output: AsyncIterator<Out> | undefined;
  const readable = new ReadableStream<Out>({
    async pull(controller): Promise<void> {
      try {
        output ??= (await transform({ [Symbol.asyncIterator]: () => ({ next }) }))[
          Symbol.asyncIterator
        ]();
        const result = await output.next();
        if (result.done) {
          controller.close();
          // A byte range may end before the input does, so discard the rest of the input.
          while (!(await next()).done);
        } else controller.enqueue(result.value);
      } catch (error) {
        controller.error(error);
        await stopInput(error);
      }
    },
    async cancel(reason): Promise<void> {
      await stopInput(reason);
      await output?.return?.();
    },
  });
  return { readable, writable };
}
