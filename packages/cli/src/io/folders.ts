import { statSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { blaming, FileError } from './blame.js';

/** Replaces each folder with the files below it whose names match, in the order of their names. */
export async function expandFolders(paths: readonly string[], pattern: RegExp): Promise<string[]> {
  const files: string[] = [];
  for (const path of paths) {
    const isFolder = path !== '-' && (await blaming(path, () => stat(path))).isDirectory();
    const names = isFolder ? await readdir(path, { recursive: true }) : [];
    // Spark's output is a folder whose own name may end in .avro.
    const found = names.filter(
      (name) =>
        pattern.test(name) &&
        !/(^|[\\/])(\.|node_modules)/.test(name) &&
        !statSync(join(path, name)).isDirectory(),
    );
    if (isFolder && found.length === 0)
      throw new FileError(`${path}: the folder has no Avro files`);
    files.push(...(isFolder ? found.sort().map((name) => join(path, name)) : [path]));
  }
  return files;
}
