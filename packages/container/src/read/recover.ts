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

/** A marker with this many right bytes is a damaged marker, and no accident: the odds are 2^-85. */
const MIN_MATCHING_BYTES = 12;

/** The blocks of a range that pass `verify`. All else is reported and skipped. */
export async function* recoverFrames(
  walk: Walk,
  verify: (frame: Frame) => Promise<void>,
  report: (damage: Damage) => unknown,
): AsyncGenerator<Frame> {
  const { input, sync } = walk;
  // No other range can find a block behind a damaged marker, so it is ours wherever it starts.
  let isBehindDamage = false;
  while (await hasBlock(isBehindDamage ? { ...walk, end: Infinity } : walk)) {
    isBehindDamage = false;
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
      isBehindDamage = await skipUnmarked(walk, frame);
      await report({ start, end: input.position, error: markerError });
      continue;
    }
    const { end } = frame;
    input.consume(end - start);
    isBehindDamage = matching < SYNC_BYTES;
    const error = await verify(frame).catch(asDamage);
    if (error) await report({ start, end, error });
    else {
      if (markerError) await report({ start: end - SYNC_BYTES, end, error: markerError });
      yield frame;
    }
  }
}

/** A size past the limit is real if the next marker stands where it says. Otherwise it is damaged. */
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

/** If only the marker was lost, a search for the next one would also pass over a sound block. Says whether that was so. */
async function skipUnmarked(walk: Walk, { start, end }: Frame): Promise<boolean> {
  const next = await peekFrame(walk, end - start).catch(asDamage);
  const isSound = !(next instanceof AvroError) && areBytesEqual(next.marker, walk.sync);
  const { input, sync } = walk;
  // A damaged size can also land on a later block by chance. Then a marker lies before it.
  const hasNoMarker = isSound && indexOfMarker(input.peek(0, end - start), sync) < 0;
  if (hasNoMarker) input.consume(end - start);
  else await input.skipPast(sync, Infinity);
  return hasNoMarker;
}

/** Tells a fault of the file from one of the source or the caller, which must end the read. */
function asDamage(error: unknown): AvroError {
  const codes = ['INVALID_DATA', 'TRUNCATED', 'LIMIT_EXCEEDED'];
  if (error instanceof AvroError && codes.includes(error.code)) return error;
  throw error;
}
