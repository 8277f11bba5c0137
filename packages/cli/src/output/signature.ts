import { createHash, randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { areBytesEqual, concatBytes } from '@avrokit/schema/internal/bytes';
import type { Arguments } from '../arguments.js';

/**
 * `cat a.avro b.avro` may be a script that replaces its own output, or `cat *.avro` about to
 * destroy data. Only the old file can show which it is, so the command signs the files that it
 * writes. The signature is the container's sync marker, which may be any 16 bytes: 8 random bytes,
 * a hash of the command and the output's name, and a hash of the arguments.
 */
const SALT_BYTES = 8;
const HASH_BYTES = 4;

/** What wrote a file: the same command line, the same command with other arguments, or neither. */
export type Author = 'same line' | 'same command' | 'other';

export function createMarker(
  path: string,
  args: Arguments,
  salt: Uint8Array = randomBytes(SALT_BYTES),
): Uint8Array {
  const hash = (...parts: string[]): Uint8Array =>
    createHash('sha256')
      .update(salt)
      .update(JSON.stringify(parts))
      .digest()
      .subarray(0, HASH_BYTES);
  return concatBytes([salt, hash(args.commandName, basename(path)), hash(...args.positionals)]);
}

/** Finds out what wrote a container file, from the sync marker at its end. */
export async function authorOf(path: string, args: Arguments): Promise<Author> {
  const marker = await readTail(path, SALT_BYTES + 2 * HASH_BYTES);
  const ours = createMarker(path, args, marker.subarray(0, SALT_BYTES));
  if (areBytesEqual(marker, ours)) return 'same line';
  return areBytesEqual(marker.subarray(0, -HASH_BYTES), ours.subarray(0, -HASH_BYTES))
    ? 'same command'
    : 'other';
}

async function readTail(path: string, length: number): Promise<Uint8Array> {
  const { size } = await stat(path);
  return buffer(createReadStream(path, { start: Math.max(size - length, 0) }));
}
