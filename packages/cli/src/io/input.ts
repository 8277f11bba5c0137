import { statSync } from 'node:fs';
import { open, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { decodeText, messageOf } from '@avrokit/schema/toolkit';
import { UsageError } from '../command.js';
import { showProgress } from './progress.js';

/** An error whose message starts with the file that it is about. */
export class FileError extends Error {}

export function nameOf(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/** Puts a file's name before an error, unless it has one. */
export function blame(place: string, error: unknown): Error {
  if (error instanceof FileError || error instanceof UsageError) return error;
  // Some libraries have wrapped it on its way here.
  const { cause } = error as Error;
  if (cause instanceof FileError || cause instanceof UsageError) return cause;
  const message = messageOf(error).replace(/^E[A-Z]+: (.*?), \w+( '.*)?$/s, '$1');
  return new FileError(`${place}: ${message}`, { cause: error });
}

export async function blaming<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw blame(nameOf(path), error);
  }
}

export async function* blamingEach<T>(path: string, items: AsyncIterable<T>): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    throw blame(nameOf(path), error);
  }
}

const CHUNK_BYTES = 256 * 1024;

export async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  const handle = path === '-' ? undefined : await open(path);
  const size = (await handle?.stat())?.size;
  let done = 0;
  for await (const chunk of handle?.createReadStream({ highWaterMark: CHUNK_BYTES }) ??
    process.stdin) {
    showProgress(nameOf(path), (done += (chunk as Buffer).length), size);
    yield chunk as Buffer;
  }
}

export function readBytes(path: string): Promise<Uint8Array> {
  return blaming(path, () => buffer(readChunks(path)));
}

export function readText(path: string): Promise<string> {
  return blaming(path, async () => decodeText(await readBytes(path)));
}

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
