import type * as Snappy from 'snappy';
import { compressRaw as compressInJavaScript } from '../backend.js';

export { crc32 } from 'node:zlib';

let loading: Promise<(block: Uint8Array) => Promise<Uint8Array>> | undefined;

/** The native library works on other threads. It is optional: a platform or a bundle may have no binary. */
export async function compressRaw(block: Uint8Array): Promise<Uint8Array> {
  loading ??= importUnbundled<typeof Snappy>('snappy').then(
    ({ compress }) => compress,
    () => compressInJavaScript,
  );
  return (await loading)(block);
}

/** With the name in a variable, a bundler leaves the package out instead of failing on its binary. */
async function importUnbundled<Module>(name: string): Promise<Module> {
  const loaded = (await import(/* webpackIgnore: true */ /* @vite-ignore */ name)) as {
    default?: Module;
  };
  return loaded.default ?? (loaded as Module);
}
