import { constants, readSync } from 'node:fs';
import { type FileHandle, open, truncate } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { AvroError } from '@avrokit/schema';
import { areBytesEqual } from '@avrokit/schema/internal/bytes';
import { SYNC_BYTES } from '../header.js';
import { type Claim, claimFile, type Holder } from './claim.js';
import { rangesOf } from './open-file.js';

/** With O_APPEND, the system puts each write whole at the end, whoever else is writing. */
export const APPEND_FLAGS = constants.O_RDWR | constants.O_APPEND;

/** An open container file, to which whole blocks are added. */
export class BlockFile implements Holder {
  unwritten = 0;
  isStarting = false;
  #claim: Claim | undefined;
  /** Undefined for a pipe or a device, which can only be written to. */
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
    this.isStarting = false;
    this.#marker = { sync: header.subarray(-SYNC_BYTES), offset: header.length - SYNC_BYTES };
  }

  /** Takes up a file that has a header, with its sync marker at `offset`. */
  async resume(sync: Uint8Array, offset: number): Promise<void> {
    this.#claim = await claimFile(await this.handle.stat({ bigint: true }), this, false);
    this.#marker = { sync, offset };
  }

  /** Adds bytes with one system call. `writeFile` would make several, and let another writer's in between. */
  async append(bytes: Uint8Array): Promise<void> {
    this.checkUnchanged();
    let written = 0;
    try {
      while (written < bytes.length)
        written += (await this.handle.write(bytes, written)).bytesWritten;
    } catch (error) {
      if (written > 0) await this.#takeBack(bytes.subarray(0, written)).catch(() => {});
      throw error;
    }
  }

  /** Fails if the file has been emptied since, by a writer that no claim could stop. */
  checkUnchanged(): void {
    if (!this.#marker) return;
    const found = new Uint8Array(SYNC_BYTES);
    // It is in the system's cache, and waiting for another thread would leave time for a change.
    readSync(this.handle.fd, found, 0, SYNC_BYTES, this.#marker.offset);
    if (!areBytesEqual(found, this.#marker.sync))
      throw new AvroError('IO_FAILED', 'another writer has replaced the file');
  }

  /** A new file's name is only safe once its directory is synced too. Windows cannot do that. */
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

  /** A full disk takes part of a block. Without that part the file is valid, unless another writer's follows it. */
  async #takeBack(part: Uint8Array): Promise<void> {
    const { size } = await this.handle.stat();
    const start = size - part.length;
    if (areBytesEqual(await rangesOf(this.handle, size).read(start, size), part))
      await this.#truncate(start);
  }

  /** Windows does not let a handle that appends shorten its file. */
  #truncate(size: number): Promise<void> {
    return process.platform === 'win32' ? truncate(this.path, size) : this.handle.truncate(size);
  }
}
