import { AvroError } from '@avrokit/schema';

export { xzDecompress } from './load-decoder.js';

type Compress = (block: Uint8Array, level: number) => Promise<Uint8Array>;

/**
 * The parts of the two libraries that we use. The types are declared here because either library
 * may not be installed.
 */
interface NapiLzma {
  readonly XzCompressor: new (options: { preset: number }) => {
    update(chunk: Uint8Array): Uint8Array;
    finish(): Promise<Uint8Array>;
  };
}

interface LzmaNative {
  compress(block: Buffer, options: { preset: number }): Promise<Uint8Array>;
}

let loading: Promise<Compress> | undefined;

export async function compressStream(block: Uint8Array, level: number): Promise<Uint8Array> {
  loading ??= loadNapiLzma().catch(loadLzmaNative).catch(throwUnavailable);
  return (await loading)(block, level);
}

async function loadNapiLzma(): Promise<Compress> {
  const { XzCompressor } = await importUnbundled<Partial<NapiLzma>>('@napi-rs/lzma');
  if (!XzCompressor) throw new Error('@napi-rs/lzma before 1.5 does not compress');
  return async (block, preset) => {
    const compressor = new XzCompressor({ preset });
    return Buffer.concat([compressor.update(block), await compressor.finish()]);
  };
}

/** Package managers do not install @napi-rs/lzma below Node 22.20. */
async function loadLzmaNative(): Promise<Compress> {
  const lzma = await importUnbundled<LzmaNative>('lzma-native');
  return (block, preset) =>
    lzma.compress(Buffer.from(block.buffer, block.byteOffset, block.length), { preset });
}

function throwUnavailable(cause: unknown): never {
  const reason =
    'writing xz needs the native package @napi-rs/lzma, or lzma-native before Node 22.20, and neither loaded';
  throw new AvroError(
    'UNSUPPORTED_CODEC',
    `${reason}; in a bundle, mark it external and install it beside the bundle`,
    { cause },
  );
}

/**
 * The name is in a variable, so a bundler leaves the package out instead of failing on its binary.
 */
async function importUnbundled<Module>(name: string): Promise<Module> {
  const loaded = (await import(/* webpackIgnore: true */ /* @vite-ignore */ name)) as {
    default?: Module;
  };
  return loaded.default ?? (loaded as Module);
}
