/** Quick ways to read a whole message. They make no ByteReader, which takes a third of the time of a tiny record. */
import { isBytes } from '@avrokit/schema/internal/bytes';
import { ByteReader } from './byte-reader.js';
import type { GeneratedRead } from './generate/generate-read.js';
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

type ReadMessage = (bytes: Uint8Array) => unknown;

/** Returns a function that reads a message to its end. It leaves to `readInFull` all that has no quick way, and every fault. */
export function createMessageReader(
  planReader: PlanReader,
  settings: ReadSettings,
  offset: number,
  readInFull: ReadMessage,
): ReadMessage {
  /** For a short message, generated code needs a reader only for its settings and to leave its offset in. */
  const state = new ByteReader(new Uint8Array(0));
  state.settings = settings;
  let readShort: GeneratedRead['read'] | undefined;

  function readOther(bytes: Uint8Array): unknown {
    const isLong = isBytes(bytes) && bytes.length >= MIN_STAGED_BYTES;
    const value = isLong ? tryStaged(planReader, settings, bytes, offset) : undefined;
    if (value !== undefined) return value;
    const { code } = planReader.byBytes;
    if (code?.needsReader === false) readShort = code.read;
    return readInFull(bytes);
  }

  return (bytes) => {
    if (readShort !== undefined && isBytes(bytes) && bytes.length < MIN_STAGED_BYTES) {
      try {
        const value = readShort(state, bytes, undefined, offset, 0);
        if (state.offset === bytes.length) return value;
      } catch {
        // The full read meets the same fault, and explains it.
      }
    }
    return readOther(bytes);
  };
}

/** Gives undefined on any fault, and for a message that cannot be staged. */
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
