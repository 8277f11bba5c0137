import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { decodeText } from '@avrokit/schema/internal/text';
import { nameOf, withFileName } from '../errors/file-error.js';
import { showProgress } from '../terminal/progress.js';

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
  // A synchronous read is ten times faster than a stream when there are thousands of small files.
  return withFileName(path, () => (path === '-' ? readAll(path) : readFileSync(path)));
}

export function readText(path: string): Promise<string> {
  return withFileName(path, async () => decodeText(await readBytes(path)));
}

async function readAll(path: string): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of readChunks(path)) chunks.push(chunk);
  return Buffer.concat(chunks);
}
