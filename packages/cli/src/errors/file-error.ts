import { messageOf } from '@avrokit/schema/internal/errors';
import { UsageError } from '../command.js';

/** An error whose message starts with the name of the file that caused it. */
export class FileError extends Error {}

export function nameOf(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/**
 * Puts `place`, usually a file's name, before an error's message. An error that already names its
 * file, or a usage error, is returned unchanged.
 */
export function toFileError(place: string, error: unknown): Error {
  if (error instanceof FileError || error instanceof UsageError) return error;
  // A library may have wrapped such an error in one of its own.
  const { cause } = error as Error;
  if (cause instanceof FileError || cause instanceof UsageError) return cause;
  const message = messageOf(error).replace(/^E[A-Z]+: (.*?), \w+( '.*)?$/s, '$1');
  return new FileError(`${place}: ${message}`, { cause: error });
}

export async function withFileName<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw toFileError(nameOf(path), error);
  }
}

export async function* withFileNameEach<T>(
  path: string,
  items: AsyncIterable<T>,
): AsyncGenerator<T> {
  try {
    yield* items;
  } catch (error) {
    throw toFileError(nameOf(path), error);
  }
}
