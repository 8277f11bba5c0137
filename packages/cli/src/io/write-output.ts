import { open, realpath, rename, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../command.js';
import { blaming } from './blame.js';
import { print } from './print.js';
import { temporaryPaths } from './process.js';

type Chunks = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

/** Writes a file whole or not at all: under another name first, which is then renamed. */
export async function writeOutput(
  path: string,
  chunks: Chunks,
  inputs: readonly string[] = [],
): Promise<void> {
  if (path === '-' || path === '/dev/stdout') {
    for await (const chunk of chunks) await print(chunk);
    return;
  }
  await blaming(path, async () => {
    const existing = await stat(path).catch(() => undefined);
    // A device or a pipe cannot be replaced.
    if (existing && !existing.isFile()) return writeFile(path, chunks);
    for (const input of existing ? inputs : []) {
      const { dev, ino } = (await stat(input).catch(() => undefined)) ?? {};
      if (dev === existing?.dev && ino === existing?.ino)
        throw new UsageError(`${path} is both input and output`);
    }
    const target = existing ? await realpath(path) : path;
    const temporary = join(
      dirname(target),
      `.${basename(target).slice(0, 60)}.${crypto.randomUUID()}.tmp`,
    );
    temporaryPaths.add(temporary);
    const handle = await open(temporary, 'wx', existing?.mode);
    try {
      // The mode given to open has lost the bits of the umask.
      if (existing) await handle.chmod(existing.mode);
      await writeFile(handle, chunks);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, target);
  });
}
