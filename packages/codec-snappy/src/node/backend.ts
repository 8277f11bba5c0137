import { compressRaw as compressInJavaScript } from '../backend.js';

export { crc32 } from 'node:zlib';

let loading: Promise<(block: Uint8Array) => Promise<Uint8Array>> | undefined;

/** The native library works on other threads. It is optional: a platform may have no binary. */
export async function compressRaw(block: Uint8Array): Promise<Uint8Array> {
  loading ??= import('snappy').then(
    ({ compress }) => compress,
    () => compressInJavaScript,
  );
  return (await loading)(block);
}
