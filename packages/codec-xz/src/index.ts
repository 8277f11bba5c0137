import { type Codec, collectOutput } from '@avrokit/container';
import { AvroError } from '@avrokit/schema';
import { checkInteger, warnOfUnknownOptions } from '@avrokit/schema/internal';
import xzDecompress from 'xz-decompress';
import { compressStream } from '#backend';

/** Options of `xz`. */
export interface XzOptions {
  /** From 0 (fastest) to 9 (smallest). Default: 6. */
  readonly level?: number;
}

/** The xz codec. It reads wherever WebAssembly is allowed, and writes in Node. */
export function xz(options: XzOptions = {}): Codec {
  warnOfUnknownOptions('xz', options, { level: true });
  const { level = 6 } = options;
  checkInteger('level', level, 0, 9);
  return { name: 'xz', compress: (block) => compressStream(block, level), decompress };
}

async function decompress(block: Uint8Array, maxBytes: number): Promise<Uint8Array> {
  const input = new ReadableStream<Uint8Array>({
    start(controller): void {
      controller.enqueue(block);
      controller.close();
    },
  });
  const reader = new xzDecompress.XzReadableStream(input).getReader();
  const output = collectOutput(maxBytes);
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read())
      output.add(next.value);
  } catch (error) {
    // The library decodes one stream at a time, and waits until this one is let go.
    await reader.cancel().catch(() => {});
    throw error instanceof AvroError ? error : invalid(error);
  }
  return output.finish();
}

function invalid(cause: unknown): AvroError {
  if (cause instanceof WebAssembly.CompileError) {
    const reason = "xz needs WebAssembly: add 'wasm-unsafe-eval' to the Content Security Policy";
    return new AvroError('UNSUPPORTED_CODEC', reason, { cause });
  }
  return new AvroError('INVALID_DATA', 'invalid xz data: it is damaged or cut short', { cause });
}
