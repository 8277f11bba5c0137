import type { AvroError, Limits } from '@avrokit/schema';
import { areBytesEqual } from '@avrokit/schema/internal/bytes';
import { blockTooLargeError } from '../codec.js';
import { SYNC_BYTES } from '../header.js';
import type { Input } from './input.js';

/** A block as it stands in a file, with its position from its count to the end of its marker. */
export interface Frame {
  readonly count: number;
  readonly data: Uint8Array;
  readonly start: number;
  readonly end: number;
}

/** What is needed to walk from block to block. */
export interface Walk {
  readonly input: Input;
  readonly sync: Uint8Array;
  readonly limits: Required<Limits>;
  /** Blocks whose preceding marker starts here or later belong to another range. */
  readonly end: number;
}

/** Whether a block of the range comes next. */
export async function hasBlock({ input, end }: Walk): Promise<boolean> {
  return input.position - SYNC_BYTES < end && input.fill(1);
}

/** The block at an offset in the window, and what stands where its marker should be. */
export async function peekFrame(
  { input, limits }: Walk,
  offset: number,
): Promise<Frame & { readonly marker: Uint8Array }> {
  const [count, sizeAt] = await input.peekLong(offset);
  const [size, dataAt] = await input.peekLong(sizeAt);
  if (count < 0 || size < 0 || !Number.isSafeInteger(count)) {
    throw input.invalid(`a block cannot have ${count} records in ${size} bytes`, offset);
  }
  if (size > limits.maxBlockBytes) throw blockTooLargeError(limits.maxBlockBytes);
  const length = dataAt + size + SYNC_BYTES;
  await input.require(length);
  const data = input.peek(dataAt, size);
  const marker = input.peek(dataAt + size, SYNC_BYTES);
  return { count, data, marker, start: input.position + offset, end: input.position + length };
}

export function wrongMarkerError({ input }: Walk, { end }: Frame): AvroError {
  return input.invalid(
    'a block does not end with the sync marker',
    end - input.position - SYNC_BYTES,
  );
}

/** The blocks of a range. Any damage is an error. */
export async function* readFrames(walk: Walk): AsyncGenerator<Frame> {
  while (await hasBlock(walk)) {
    const frame = await peekFrame(walk, 0);
    if (!areBytesEqual(frame.marker, walk.sync)) throw wrongMarkerError(walk, frame);
    walk.input.consume(frame.end - frame.start);
    yield frame;
  }
}
