import {
  closeSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  openSync,
  readSync,
  writeSync,
} from 'node:fs';
import { toFileError } from '../errors/file-error.js';
import { temporaryPaths } from '../watch-process.js';

const CHUNK_BYTES = 4 * 1024 * 1024;

/**
 * Replaces the content of an open file with the content of another file. Unlike a rename, this
 * keeps the file's owner, mode, attributes and links, and processes that have it open see the new
 * content. It is synchronous, so that a signal handler cannot end the process halfway.
 */
export function overwrite(target: number, sourcePath: string): void {
  const source = openSync(sourcePath, 'r');
  try {
    const oldSize = fstatSync(target).size;
    const newSize = fstatSync(source).size;
    try {
      // The part that makes the file longer is written first, so that a full disk leaves the old
      // content intact.
      copyRange(source, target, oldSize, newSize);
    } catch (error) {
      ftruncateSync(target, oldSize);
      throw error;
    }
    // From here on the source is the only complete copy, so it must not be deleted after a failure.
    temporaryPaths.delete(sourcePath);
    try {
      copyRange(source, target, 0, Math.min(oldSize, newSize));
      ftruncateSync(target, newSize);
      fsyncSync(target);
    } catch (error) {
      throw toFileError(
        `the output is half written, and the whole of it is in ${sourcePath}`,
        error,
      );
    }
    temporaryPaths.add(sourcePath);
  } finally {
    closeSync(source);
  }
}

function copyRange(source: number, target: number, start: number, end: number): void {
  const chunk = Buffer.allocUnsafe(Math.max(Math.min(end - start, CHUNK_BYTES), 0));
  for (let position = start; position < end;) {
    const length = readSync(source, chunk, 0, Math.min(chunk.length, end - position), position);
    position += writeSync(target, chunk, 0, length, position);
  }
}
