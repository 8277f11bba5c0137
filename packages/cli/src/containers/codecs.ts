import { type Codec, deflate } from '@avrokit/container';
import { lazily } from '@avrokit/schema/internal/caches';
import { messageOf } from '@avrokit/schema/internal/errors';
import type { Arguments } from '../arguments.js';
import { type Flags, UsageError } from '../command.js';

type CreateCodec = (options?: { level?: number }) => Codec;

/** Codecs are loaded on demand. Loading them all would double the time of a short command. */
const LOADERS: Record<string, () => Promise<CreateCodec>> = {
  snappy: async () => (await import('@avrokit/codec-snappy')).snappy,
  zstandard: async () => (await import('@avrokit/codec-zstandard')).zstandard,
  xz: async () => (await import('@avrokit/codec-xz')).xz,
  bzip2: async () => (await import('@avrokit/codec-bzip2')).bzip2,
};

export const LAZY_CODECS = Object.entries(LOADERS).map(([name, load]): Codec => {
  const getCodec = lazily(async () => (await load())());
  return {
    name,
    compress: async (block) => (await getCodec()).compress(block),
    decompress: async (block, maxBytes) => (await getCodec()).decompress(block, maxBytes),
  };
});

export const CODEC_FLAGS: Flags = {
  codec: { value: 'NAME', help: 'null, deflate, snappy, zstandard (or zstd) or xz.' },
  level: { value: 'N', help: 'The level of compression, for deflate, zstandard and xz.' },
};

/** Returns the codec that `--codec` and `--level` ask for. The default is the codec `fallback`. */
export async function codecFrom(args: Arguments, fallback: string): Promise<Codec | 'null'> {
  const asked =
    args.text('codec') === 'zstd'
      ? 'zstandard'
      : args.choice('codec', ['null', 'deflate', ...Object.keys(LOADERS)]);
  const name = asked ?? fallback;
  if (name === 'null') return name;
  if (name !== 'deflate' && !Object.hasOwn(LOADERS, name))
    throw new UsageError(`the codec ${JSON.stringify(name)} is not supported`);
  const create = name === 'deflate' ? deflate : await LOADERS[name]!();
  try {
    return create({ level: args.integer('level', -Infinity) });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}
