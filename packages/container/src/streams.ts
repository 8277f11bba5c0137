import type { Infer, InferInput, Schema } from '@avrokit/schema';
import { readContainer, type ReadContainerOptions } from './read/read-container.js';
import type { WriteContainerOptions } from './write/options.js';
import { writeContainer } from './write/write-container.js';

/** The two ends of a web transform stream. */
export interface StreamPair<Out, In> {
  readonly readable: ReadableStream<Out>;
  readonly writable: WritableStream<In>;
}

/** A file's bytes in, its records out: for `pipeThrough` and Node's `pipeline`. */
export function createDecodeStream<S extends Schema = Schema>(
  options?: ReadContainerOptions<S>,
): StreamPair<Infer<S>, Uint8Array> {
  return createPair(async (bytes: AsyncIterable<Uint8Array>) => readContainer(bytes, options));
}

/** Records in, a file's bytes out: for `pipeThrough` and Node's `pipeline`. */
export function createEncodeStream<S extends Schema>(
  schema: S,
  options?: WriteContainerOptions,
): StreamPair<Uint8Array<ArrayBuffer>, InferInput<S>> {
  return createPair((values: AsyncIterable<InferInput<S>>) =>
    writeContainer(schema, values, options),
  );
}

/** When either end fails or is cancelled, so is the other. */
function createPair<In, Out>(
  transform: (input: AsyncIterable<In>) => AsyncIterable<Out> | Promise<AsyncIterable<Out>>,
): StreamPair<Out, In> {
  const { readable: passed, writable } = new TransformStream<In, In>();
  const input = passed.getReader();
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
          // A byte range may end before the input does.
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
