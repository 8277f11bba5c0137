import type * as Snappy from 'snappy';
import { compressRaw as compressInJavaScript } from '../backend.js';

export { crc32 } from 'node:zlib';

let loading: Promise<(block: Uint8Array) => Promise<Uint8Array>> | undefined;

/**
 * Compresses with the native library, which runs on other threads. The fallback is JavaScript,
 * because a platform or a bundle may have no native binary.
 */
export async function compressRaw(block: Uint8Array): Promise<Uint8Array> {
  loading ??= importUnbundled<typeof Snappy>('snappy').then(
    ({ compress }) => compress,
    () => compressInJavaScript,
  );
  return (await loading)(block);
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
