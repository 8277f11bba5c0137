import { buffer } from 'node:stream/consumers';
import { AvroError } from '@avrokit/schema';
import type { Preset } from 'lzma-native';

export async function compressStream(block: Uint8Array, level: number): Promise<Uint8Array> {
  const { default: lzma } = await import('lzma-native').catch((cause: unknown) => {
    const reason = 'writing xz needs the optional package lzma-native, which did not load';
    throw new AvroError('UNSUPPORTED_CODEC', reason, { cause });
  });
  const compressor = lzma.createCompressor({ preset: level as Preset });
  compressor.end(Buffer.from(block.buffer, block.byteOffset, block.length));
  return buffer(compressor);
}
