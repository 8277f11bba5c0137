import { AvroError } from '@avrokit/schema';
import { areBytesEqual } from '@avrokit/schema/internal/bytes';
import { SYNC_BYTES } from '../header.js';
import { type Frame, hasBlock, peekFrame, type Walk, wrongMarkerError } from './frames.js';
import { indexOfMarker } from './input.js';

/** A range of a file that a recovery read skipped. */
export interface Damage {
  readonly start: number;
  /** The first byte after the range. */
  readonly end: number;
  readonly error: AvroError;
}

/**
 * If this many bytes match the sync marker, they are treated as a damaged marker. The probability
 * of such a match by chance is 2^-85.
 */
const MIN_MATCHING_BYTES = 12;

/**
 * Yields the blocks of a byte range that pass `verify`. Everything else is reported and skipped.
 */
export async function* recoverFrames(
  walk: Walk,
  verify: (frame: Frame) => Promise<void>,
  report: (damage: Damage) => unknown,
): AsyncGenerator<Frame> {
  const { input, sync } = walk;
  // The reader of another range cannot find a block that follows a damaged marker. So this reader
  // takes that block, even if it starts beyond the end of the range.
  let isAfterDamagedMarker = false;
  while (await hasBlock(isAfterDamagedMarker ? { ...walk, end: Infinity } : walk)) {
    isAfterDamagedMarker = false;
    const start = input.position;
    const frame = await peekFrame(walk, 0).catch(asDamage);
    if (frame instanceof AvroError) {
      const error = await skipUnreadable(walk, frame);
      await report({ start, end: input.position, error });
      continue;
    }
    const matching = frame.marker.filter((byte, i) => byte === sync[i]).length;
    const markerError = matching < SYNC_BYTES && wrongMarkerError(walk, frame);
    if (markerError && matching < MIN_MATCHING_BYTES) {
      isAfterDamagedMarker = await skipBlockWithoutMarker(walk, frame);
      await report({ start, end: input.position, error: markerError });
      continue;
    }
    const { end } = frame;
    input.consume(end - start);
    isAfterDamagedMarker = matching < SYNC_BYTES;
    const error = await verify(frame).catch(asDamage);
    if (error) await report({ start, end, error });
    else {
      if (markerError) await report({ start: end - SYNC_BYTES, end, error: markerError });
      yield frame;
    }
  }
}

/**
 * Skips a block whose frame cannot be read, and returns the error to report. A size above the limit
 * is real if the next marker is where that size predicts. Otherwise the size itself is damaged.
 */
async function skipUnreadable({ input, sync }: Walk, error: AvroError): Promise<AvroError> {
  if (error.code !== 'LIMIT_EXCEEDED') {
    await input.skipPast(sync, Infinity);
    return error;
  }
  const [, sizeAt] = await input.peekLong(0);
  const [size, dataAt] = await input.peekLong(sizeAt);
  const claimedEnd = input.position + dataAt + size + SYNC_BYTES;
  const damaged = input.invalid(`a block does not have the ${size} bytes that it claims`);
  await input.skipPast(sync, Infinity);
  return input.position === claimedEnd ? error : damaged;
}

/**
 * Skips a block that does not end with the sync marker. If only the marker was destroyed, a search
 * for the next marker would also skip the valid block that follows. In that case this stops at the
 * start of the valid block, and returns true.
 */
async function skipBlockWithoutMarker(walk: Walk, { start, end }: Frame): Promise<boolean> {
  const next = await peekFrame(walk, end - start).catch(asDamage);
  const isNextValid = !(next instanceof AvroError) && areBytesEqual(next.marker, walk.sync);
  const { input, sync } = walk;
  // A damaged size can also point at a later block by chance. In that case, the bytes in between
  // contain a marker.
  const isOnlyMarkerLost = isNextValid && indexOfMarker(input.peek(0, end - start), sync) < 0;
  if (isOnlyMarkerLost) input.consume(end - start);
  else await input.skipPast(sync, Infinity);
  return isOnlyMarkerLost;
}

/**
 * Returns an error that means the file is damaged. Rethrows any other error, since a failing source
 * or a wrong argument must end the read.
 */
function asDamage(error: unknown): AvroError {
  const codes = ['INVALID_DATA', 'TRUNCATED', 'LIMIT_EXCEEDED'];
  if (error instanceof AvroError && codes.includes(error.code)) return error;
  throw error;
}
