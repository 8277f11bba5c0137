import type { BigIntStats } from 'node:fs';
import { createServer } from 'node:net';
import { AvroError } from '@avrokit/schema';

/** A writer's mark on a file, which lets a later `createFile` find it. */
export interface Claim {
  release(): void;
}

/** What one writer of this process needs to know of another. */
export interface Holder {
  /** The number of records that it has taken and that are not in the file yet. */
  readonly unwritten: number;
  /** Whether it is emptying the file and writing its header. */
  isStarting: boolean;
}

const claims = new Map<string, { readonly holders: Set<Holder>; readonly lock: Promise<Lock> }>();

interface Lock {
  readonly isForeign: boolean;
  close(): void;
}

/**
 * Marks a file as being written. Writers that append may share a file. One that is about to empty it
 * is refused if another process writes it, or if a writer here has records on their way to it.
 */
export async function claimFile(
  { dev, ino }: BigIntStats,
  holder: Holder,
  willEmpty: boolean,
): Promise<Claim> {
  const key = `${dev}-${ino}`;
  const entry = claims.get(key) ?? { holders: new Set(), lock: lockAcrossProcesses(key) };
  claims.set(key, entry);
  entry.holders.add(holder);
  const lock = await entry.lock;
  function release(): void {
    entry.holders.delete(holder);
    if (entry.holders.size > 0 || claims.get(key) !== entry) return;
    claims.delete(key);
    lock.close();
  }
  const isInUse =
    lock.isForeign ||
    [...entry.holders].some(({ unwritten, isStarting }) => unwritten > 0 || isStarting);
  if (!willEmpty || !isInUse) {
    holder.isStarting = willEmpty;
    return { release };
  }
  release();
  throw new AvroError(
    'IO_FAILED',
    'another writer has this file open; close it first, or use appendFile',
  );
}

/**
 * Node has no file locks, and a lock file would outlive a killed process. A local socket's name is
 * as exclusive, and goes with its process. Linux and Windows have such names that are not files.
 */
function lockAcrossProcesses(key: string): Promise<Lock> {
  const prefix = { linux: '\0', win32: '\\\\.\\pipe\\' }[process.platform as string];
  return new Promise((resolve) => {
    const fail = (error?: NodeJS.ErrnoException): void =>
      resolve({ isForeign: error?.code === 'EADDRINUSE', close() {} });
    if (!prefix) return fail();
    const server = createServer((socket) => socket.destroy())
      .unref()
      .on('error', fail);
    try {
      server.listen({ path: `${prefix}avrokit-writer-${key}`, exclusive: true }, () =>
        resolve({ isForeign: false, close: () => server.close() }),
      );
    } catch {
      // A runtime that only imitates Node may lack such sockets.
      fail();
    }
  });
}
