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
 * Gives an open file the content of another. Unlike a rename, this leaves it the same file: with its
 * owner, mode, attributes and links, and for whoever has it open. It is synchronous, so that no
 * signal's handler can end the process halfway.
 */
export function overwrite(target: number, sourcePath: string): void {
  const source = openSync(sourcePath, 'r');
  try {
    const oldSize = fstatSync(target).size;
    const newSize = fstatSync(source).size;
    try {
      // What needs new room goes first, so that a full disk leaves the old content whole.
      copyRange(source, target, oldSize, newSize);
    } catch (error) {
      ftruncateSync(target, oldSize);
      throw error;
    }
    // From here on the source is the only whole file, so a failure must not remove it.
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
