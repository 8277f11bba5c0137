import { constants, readSync } from 'node:fs';
import { type FileHandle, open, truncate } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AvroError } from '@avrokit/schema';
import { areBytesEqual } from '@avrokit/schema/internal/bytes';
import { SYNC_BYTES } from '../header.js';
import { type Claim, claimFile, type ClaimHolder } from './claim.js';
import { rangesOf } from './open-file.js';

/**
 * With O_APPEND, the operating system adds each write to the end of the file in one piece, even if
 * there are other writers.
 */
export const APPEND_FLAGS = constants.O_RDWR | constants.O_APPEND;

/** An open container file, to which whole blocks are appended. */
export class BlockFile implements ClaimHolder {
  unwrittenRecords = 0;
  isInitializing = false;
  #claim: Claim | undefined;
  /**
   * The header's sync marker and its offset. Undefined for a pipe or a device, which cannot be read
   * back.
   */
  #marker: { readonly sync: Uint8Array; readonly offset: number } | undefined;

  constructor(
    readonly path: string | URL,
    private readonly handle: FileHandle,
  ) {}

  /** Empties the file, and writes a header that ends with its sync marker. */
  async start(header: Uint8Array): Promise<void> {
    const stats = await this.handle.stat({ bigint: true });
    if (!stats.isFile()) return this.handle.writeFile(header);
    this.#claim = await claimFile(stats, this, true);
    try {
      await this.#truncate(0);
      await this.append(header);
    } catch (error) {
      this.#claim.release();
      throw error;
    }
    this.isInitializing = false;
    this.#marker = { sync: header.subarray(-SYNC_BYTES), offset: header.length - SYNC_BYTES };
  }

  /** Prepares to append to an existing file, whose header has its sync marker at `offset`. */
  async resume(sync: Uint8Array, offset: number): Promise<void> {
    this.#claim = await claimFile(await this.handle.stat({ bigint: true }), this, false);
    this.#marker = { sync, offset };
  }

  /**
   * Appends bytes with one system call. `writeFile` would make several calls, and another writer's
   * bytes could land between them.
   */
  async append(bytes: Uint8Array): Promise<void> {
    this.checkUnchanged();
    let written = 0;
    try {
      while (written < bytes.length)
        written += (await this.handle.write(bytes, written)).bytesWritten;
    } catch (error) {
      if (written > 0) await this.#undoPartialWrite(bytes.subarray(0, written)).catch(() => {});
      throw error;
    }
  }

  /** Throws if the file has been emptied or replaced by a writer that the claim did not stop. */
  checkUnchanged(): void {
    if (!this.#marker) return;
    const found = new Uint8Array(SYNC_BYTES);
    // Read synchronously. The marker is in the operating system's cache, and an asynchronous read
    // would give another writer time to replace the file.
    readSync(this.handle.fd, found, 0, SYNC_BYTES, this.#marker.offset);
    if (!areBytesEqual(found, this.#marker.sync))
      throw new AvroError('IO_FAILED', 'another writer has replaced the file');
  }

  /**
   * Syncs the file and its directory, since a new file's name is only durable once the directory is
   * synced. Windows cannot sync a directory, so errors from that step are ignored.
   */
  async makeDurable(): Promise<void> {
    const { path } = this;
    await this.handle.sync();
    const directory = await open(
      dirname(typeof path === 'string' ? path : fileURLToPath(path)),
    ).catch(() => {});
    await directory?.sync().catch(() => {});
    await directory?.close();
  }

  async close(): Promise<void> {
    this.#claim?.release();
    await this.handle.close();
  }

  /**
   * Removes the part of a block that was written before an error such as a full disk, so that the
   * file stays valid. It does nothing if another writer has appended after that part.
   */
  async #undoPartialWrite(part: Uint8Array): Promise<void> {
    const { size } = await this.handle.stat();
    const start = size - part.length;
    if (areBytesEqual(await rangesOf(this.handle, size).read(start, size), part))
      await this.#truncate(start);
  }

  /** On Windows, a handle that was opened for appending cannot truncate its file. */
  #truncate(size: number): Promise<void> {
    return process.platform === 'win32' ? truncate(this.path, size) : this.handle.truncate(size);
  }
}
