import type { ByteReader } from './byte-reader.js';
import { textAt } from './text.js';
import { decodeUtf8 } from './utf8.js';

/**
 * The same map keys come back in value after value. Reusing their strings saves making them, and
 * also the engine's search for each new string in its table of property names.
 */
const SLOTS = 1024;
const MAX_CACHED_KEY_BYTES = 32;

const keys: string[] = new Array<string>(SLOTS).fill('');
const lengths = new Uint8Array(SLOTS);
const contents = new Uint8Array(SLOTS * MAX_CACHED_KEY_BYTES);

/** Decodes the key of a map, whose bytes are known to be there. */
export function keyAt(
  reader: ByteReader,
  bytes: Uint8Array,
  view: DataView | undefined,
  start: number,
  length: number,
): string {
  const isCacheable = length > 0 && length <= MAX_CACHED_KEY_BYTES;
  return (
    (isCacheable ? cachedKey(bytes, start, length) : undefined) ??
    textAt(reader, bytes, view, start, length)
  );
}

/** Invalid UTF-8 gives undefined. */
function cachedKey(bytes: Uint8Array, start: number, length: number): string | undefined {
  const slot = slotOf(bytes, start, length);
  const base = slot * MAX_CACHED_KEY_BYTES;
  let same = 0;
  if (lengths[slot] === length) {
    while (same < length && contents[base + same] === bytes[start + same]) same++;
  }
  if (same === length) return keys[slot];
  const key = decodeUtf8(bytes, start, start + length, false);
  if (key === undefined) return undefined;
  for (let i = same; i < length; i++) contents[base + i] = bytes[start + i]!;
  lengths[slot] = length;
  return (keys[slot] = key);
}

/** Samples four bytes. Keys tend to share their beginnings, so two of them are the last two. */
function slotOf(bytes: Uint8Array, start: number, length: number): number {
  const last = start + length - 1;
  const sample =
    bytes[start]! |
    (bytes[start + (length >> 1)]! << 8) |
    (bytes[length > 1 ? last - 1 : last]! << 16) |
    (bytes[last]! << 24);
  return (Math.imul(sample + length, 0x9e3779b1) >>> 22) & (SLOTS - 1);
}
