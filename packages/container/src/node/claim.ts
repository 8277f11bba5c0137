import type { BigIntStats } from 'node:fs';
import { createServer } from 'node:net';
import { AvroError } from '@avrokit/schema';

/** Registers a writer of a file, so that a later `createFile` can tell that the file is in use. */
export interface Claim {
  release(): void;
}

/** The state of a writer that the other writers in this process need to see. */
export interface ClaimHolder {
  /** The number of records that the writer has accepted but not yet written to the file. */
  readonly unwrittenRecords: number;
  /** Whether the writer is emptying the file and writing the header. */
  isInitializing: boolean;
}

const claims = new Map<
  string,
  { readonly holders: Set<ClaimHolder>; readonly lock: Promise<Lock> }
>();

interface Lock {
  readonly isHeldByOtherProcess: boolean;
  close(): void;
}

/**
 * Marks a file as being written. Writers that append may share a file. A writer that will empty the
 * file is rejected if another process is writing to it, or if a writer in this process is
 * initializing it or has unwritten records.
 */
export async function claimFile(
  { dev, ino }: BigIntStats,
  holder: ClaimHolder,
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
    lock.isHeldByOtherProcess ||
    [...entry.holders].some(
      ({ unwrittenRecords, isInitializing }) => unwrittenRecords > 0 || isInitializing,
    );
  if (!willEmpty || !isInUse) {
    holder.isInitializing = willEmpty;
    return { release };
  }
  release();
  throw new AvroError(
    'IO_FAILED',
    'another writer has this file open; close it first, or use appendFile',
  );
}

/**
 * Locks a file by listening on a local socket that is named after it. Node has no file locks, and a
 * lock file would remain after its process was killed. A socket name is also exclusive, and is
 * released when the process ends. Only Linux and Windows have socket names that are not files.
 */
function lockAcrossProcesses(key: string): Promise<Lock> {
  const prefix = { linux: '\0', win32: '\\\\.\\pipe\\' }[process.platform as string];
  return new Promise((resolve) => {
    const fail = (error?: NodeJS.ErrnoException): void =>
      resolve({ isHeldByOtherProcess: error?.code === 'EADDRINUSE', close() {} });
    if (!prefix) return fail();
    const server = createServer((socket) => socket.destroy())
      .unref()
      .on('error', fail);
    try {
      server.listen({ path: `${prefix}avrokit-writer-${key}`, exclusive: true }, () =>
        resolve({ isHeldByOtherProcess: false, close: () => server.close() }),
      );
    } catch {
      // Other runtimes that implement Node's API may not support these sockets.
      fail();
    }
  });
}
