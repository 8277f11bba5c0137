import { withFileName } from '../errors/file-error.js';
import { readChunks } from './read-input.js';

/**
 * Lets `look` read the start of an input, and returns its result together with the whole input. The
 * chunks that it read are replayed, because a pipe can be read only once.
 */
export async function lookAhead<Found>(
  path: string,
  look: (chunks: AsyncIterable<Uint8Array>) => Promise<Found>,
): Promise<[found: Found, chunks: AsyncIterable<Uint8Array>]> {
  const chunks = readChunks(path);
  const seen: Uint8Array[] = [];
  async function* recorded(): AsyncGenerator<Uint8Array> {
    for (let next = await chunks.next(); !next.done; next = await chunks.next()) {
      seen.push(next.value);
      yield next.value;
    }
  }
  async function* replayed(): AsyncGenerator<Uint8Array> {
    yield* seen.splice(0);
    yield* chunks;
  }
  return [await withFileName(path, () => look(recorded())), replayed()];
}
