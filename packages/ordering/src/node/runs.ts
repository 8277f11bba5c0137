/** A run is a temporary file of sorted, encoded values. A four-byte length precedes each value. */
import { closeSync, openSync, readSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { ByteWriter } from '@avrokit/binary';
import { AvroError } from '@avrokit/schema';

const CHUNK_BYTES = 128 * 1024;
const LENGTH_BYTES = 4;

export function writeRun(path: string, values: Iterable<Uint8Array>): Promise<void> {
  function* chunks(): Generator<Uint8Array> {
    const writer = new ByteWriter();
    const length = Buffer.alloc(LENGTH_BYTES);
    for (const value of values) {
      length.writeUInt32LE(value.length);
      writer.writeFixed(length);
      writer.writeFixed(value);
      if (writer.length >= CHUNK_BYTES) yield writer.take();
    }
    yield writer.take();
  }
  return writeFile(path, chunks());
}

/** Reads synchronously, since a merge would otherwise spend most of its time on promises. */
function* readRun(path: string): Generator<Uint8Array, void> {
  const file = openSync(path, 'r');
  let chunk = Buffer.alloc(0);
  let offset = 0;

  function ensureBuffered(size: number): boolean {
    if (offset + size <= chunk.length) return true;
    const next = Buffer.allocUnsafe(size + CHUNK_BYTES);
    const kept = chunk.copy(next, 0, offset);
    chunk = next.subarray(0, kept + readSync(file, next, kept, next.length - kept, null));
    offset = 0;
    return size <= chunk.length;
  }

  try {
    while (ensureBuffered(LENGTH_BYTES)) {
      const size = LENGTH_BYTES + chunk.readUInt32LE(offset);
      if (!ensureBuffered(size))
        throw new AvroError('IO_FAILED', `the temporary file ${path} is cut short`);
      yield chunk.subarray(offset + LENGTH_BYTES, (offset += size));
    }
  } finally {
    closeSync(file);
  }
}

/** Merges runs. If values are equal, the value from the earlier run comes first. */
export function* mergeRuns(
  paths: readonly string[],
  compare: (a: Uint8Array, b: Uint8Array) => number,
): Generator<Uint8Array> {
  const runs = paths.map(readRun);
  /** The next value of each run, largest first. */
  const heads: { readonly run: number; readonly value: Uint8Array }[] = [];

  function advance(run: number): void {
    const { done, value } = runs[run]!.next();
    if (done) return;
    let low = 0;
    let high = heads.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      const head = heads[middle]!;
      if ((compare(head.value, value) || head.run - run) > 0) low = middle + 1;
      else high = middle;
    }
    heads.splice(low, 0, { run, value });
  }

  try {
    for (const run of runs.keys()) advance(run);
    for (let head = heads.pop(); head; head = heads.pop()) {
      yield head.value;
      advance(head.run);
    }
  } finally {
    for (const run of runs) run.return();
  }
}
