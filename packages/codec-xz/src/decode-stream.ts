import { AvroError } from '@avrokit/schema';
import { messageOf } from '@avrokit/schema/internal/errors';
import { xzDecompress } from '#backend';

/** The smallest WebAssembly module. It is used to test whether the runtime compiles WebAssembly. */
const EMPTY_MODULE = Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

/** The library's error codes for a stream that may be valid, but that the library cannot read. */
const UNSUPPORTED: Readonly<Record<string, string>> = {
  2: 'its integrity check',
  3: 'the memory that it needs',
  4: 'a dictionary of its size',
  6: 'its filters',
};

let webAssemblyCheck: Promise<unknown> | undefined;

/** Decodes one xz stream, and passes each piece of the output to `add`. */
export async function decodeStream(
  stream: Uint8Array,
  add: (piece: Uint8Array) => void,
): Promise<void> {
  await (webAssemblyCheck ??= checkWebAssembly());
  const input = new ReadableStream<Uint8Array>({
    start(controller): void {
      controller.enqueue(stream);
      controller.close();
    },
  });
  const reader = new xzDecompress.XzReadableStream(input).getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) add(next.value);
  } catch (cause) {
    // The library decodes one stream at a time. Later streams would wait until this stream is
    // cancelled.
    await reader.cancel().catch(() => {});
    if (cause instanceof AvroError) throw cause;
    const feature = UNSUPPORTED[/error code (\d+)/.exec(messageOf(cause))?.[1] ?? ''];
    throw feature
      ? new AvroError('UNSUPPORTED_CODEC', `the xz decoder does not support ${feature}`, { cause })
      : damagedError(cause);
  }
}

async function checkWebAssembly(): Promise<void> {
  try {
    await WebAssembly.instantiate(EMPTY_MODULE);
  } catch (cause) {
    const advice =
      "a page must allow 'wasm-unsafe-eval' in its Content Security Policy, and Cloudflare Workers allow none";
    throw new AvroError('UNSUPPORTED_CODEC', `reading xz needs to compile WebAssembly: ${advice}`, {
      cause,
    });
  }
}

export function damagedError(cause?: unknown): AvroError {
  return new AvroError('INVALID_DATA', 'invalid xz data: it is damaged or cut short', { cause });
}
