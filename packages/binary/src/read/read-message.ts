/**
 * Fast paths for reading a whole message. They create no ByteReader, because creating one takes a
 * third of the time of reading a tiny record.
 */
import { isBytes } from '@avrokit/schema/internal/bytes';
import { ByteReader } from './byte-reader.js';
import type { GeneratedRead } from './generate/generate-read.js';
import type { ReadSettings } from './read-options.js';
import type { PlanReader } from './value-reader.js';

/**
 * Words are read through a DataView, and creating a DataView costs as much as copying 4 KB. A
 * message up to that size is therefore copied to the stage, a shared buffer that already has a
 * view.
 */
const STAGE_BYTES = 4096;

/** For a shorter message, even the copy costs more than it saves. */
const MIN_STAGED_BYTES = 128;

const stage = /* @__PURE__ */ new ByteReader(new Uint8Array(STAGE_BYTES));

/** A logical type may decode another message while the stage is in use. */
let isStageInUse = false;

type ReadMessage = (bytes: Uint8Array) => unknown;

/**
 * Returns a function that reads a message to its end. `readGeneral` is the fallback for messages
 * that have no fast path, and it reports every error.
 */
export function createMessageReader(
  planReader: PlanReader,
  settings: ReadSettings,
  offset: number,
  readGeneral: ReadMessage,
): ReadMessage {
  /**
   * For a short message, generated code uses this reader only to get the settings and to store its
   * final offset.
   */
  const state = new ByteReader(new Uint8Array(0));
  state.settings = settings;
  let readShort: GeneratedRead['read'] | undefined;

  function readStagedOrGeneral(bytes: Uint8Array): unknown {
    const isLong = isBytes(bytes) && bytes.length >= MIN_STAGED_BYTES;
    const value = isLong ? tryStaged(planReader, settings, bytes, offset) : undefined;
    if (value !== undefined) return value;
    const { code } = planReader.byBytes;
    if (code?.needsReader === false) readShort = code.read;
    return readGeneral(bytes);
  }

  return (bytes) => {
    if (readShort !== undefined && isBytes(bytes) && bytes.length < MIN_STAGED_BYTES) {
      try {
        const value = readShort(state, bytes, undefined, offset, 0);
        if (state.offset === bytes.length) return value;
      } catch {
        // The general path hits the same error, and reports it in detail.
      }
    }
    return readStagedOrGeneral(bytes);
  };
}

/** Reads a message from the stage. Returns undefined on any error, or if it cannot be staged. */
function tryStaged(
  planReader: PlanReader,
  settings: ReadSettings,
  bytes: Uint8Array,
  offset: number,
): unknown {
  // The copy ends at the end of the stage, so the reader's bounds checks apply to the message.
  const start = STAGE_BYTES - bytes.length;
  if (start < 0 || isStageInUse) return undefined;
  // A view of the stage would change with the next message.
  if (!settings.copiesBytes) return undefined;
  stage.bytes.set(bytes, start);
  stage.offset = start + offset;
  stage.settings = settings;
  // The window still holds text from the previous message.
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
