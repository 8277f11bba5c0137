/**
 * Quick ways to read a whole message, which make no ByteReader: that takes a third of the time of a tiny record.
 * After a fault the caller reads the message again, to get an error with the right offset.
 */
import { isBytes } from '@avrokit/schema/internal';
import { ByteReader } from './byte-reader.js';
import type { ReadSettings } from './read-options.js';
import type { PlanReader } from './value-reader.js';

/**
 * Words are read through a DataView. Making one costs as much as copying 4 KB, so a message
 * up to that size is copied to the stage, which has a view already.
 */
const STAGE_BYTES = 4096;

/** A shorter message does not repay even the copy. */
const MIN_STAGED_BYTES = 128;

const stage = /* @__PURE__ */ new ByteReader(new Uint8Array(STAGE_BYTES));

/** A logical type may itself decode a message. */
let isStageInUse = false;

/** A reader without bytes, which holds a decoder's settings. Generated code keeps its counts in it. */
export function createMessageState(settings: ReadSettings): ByteReader {
  const state = new ByteReader(new Uint8Array(0));
  state.settings = settings;
  return state;
}

/** Reads a message to its end. It gives undefined on any fault, and for a message that has no quick way. */
export function tryMessage(
  planReader: PlanReader,
  state: ByteReader,
  bytes: Uint8Array,
  offset: number,
): unknown {
  if (!isBytes(bytes)) return undefined;
  if (bytes.length >= MIN_STAGED_BYTES) return tryStaged(planReader, state.settings, bytes, offset);
  const { code } = planReader.byBytes;
  if (code === undefined || code.needsReader) return undefined;
  // This is not 0 if a logical type has called us in the middle of another message.
  const { emptyValues } = state;
  let value;
  try {
    value = code.read(state, bytes, undefined, offset, 0);
  } catch {
    value = undefined;
  }
  state.emptyValues = emptyValues;
  return state.offset === bytes.length ? value : undefined;
}

function tryStaged(
  planReader: PlanReader,
  settings: ReadSettings,
  bytes: Uint8Array,
  offset: number,
): unknown {
  // The copy ends where the stage does, so the reader's bounds are those of the message.
  const start = STAGE_BYTES - bytes.length;
  if (start < 0 || isStageInUse) return undefined;
  // A view of the stage would change with the next message.
  if (!settings.copiesBytes) return undefined;
  stage.bytes.set(bytes, start);
  stage.offset = start + offset;
  stage.settings = settings;
  // The window holds text of the message before.
  stage.windowEnd = 0;
  isStageInUse = true;
  try {
    const value = planReader.read(stage);
    return stage.offset === STAGE_BYTES ? value : undefined;
  } catch {
    return undefined;
  } finally {
    isStageInUse = false;
  }
}
