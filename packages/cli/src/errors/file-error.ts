import { messageOf } from '@avrokit/schema/internal/errors';
import { UsageError } from '../command.js';

/** An error whose message starts with the file that it is about. */
export class FileError extends Error {}

export function nameOf(path: string): string {
  return path === '-' ? 'standard input' : path;
}

/** Puts a file's name before an error, unless it has one. */
export function toFileError(place: string, error: unknown): Error {
  if (error instanceof FileError || error instanceof UsageError) return error;
  // Some libraries have wrapped it on its way here.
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
