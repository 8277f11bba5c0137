/**
 * The decoder does not support the SHA-256 check. A stream with that check is therefore split into
 * blocks by its index (The .xz File Format 1.2.1, sections 2 to 4). Each block is decoded as a
 * stream with no check, and its hash is verified here.
 */
import { areBytesEqual, concatBytes } from '@avrokit/schema/internal/bytes';
import CRC32 from 'crc-32';
import { damagedError, decodeStream } from './decode-stream.js';

const MAGIC = [0xfd, 0x37, 0x7a, 0x58, 0x5a, 0];
const FOOTER_MAGIC = [0x59, 0x5a];
const NO_CHECK_FLAGS = [0, 0];
const SHA_256 = 0x0a;
const HASH_BYTES = 32;
/** The size of a stream's header, and of its footer. */
const END_BYTES = 12;

export function hasSha256(stream: Uint8Array): boolean {
  return stream[MAGIC.length + 1] === SHA_256;
}

export async function decodeSha256Stream(
  stream: Uint8Array,
  add: (piece: Uint8Array) => void,
): Promise<void> {
  let offset = END_BYTES;
  for (const { unpaddedSize, contentSize } of readIndex(stream)) {
    const size = unpaddedSize - HASH_BYTES;
    const block = stream.subarray(offset, offset + padded(size));
    const hash = stream.subarray(offset + block.length, offset + block.length + HASH_BYTES);
    offset += block.length + HASH_BYTES;
    const pieces: Uint8Array[] = [];
    await decodeStream(streamOf(block, size, contentSize), (piece) => {
      add(piece);
      pieces.push(piece);
    });
    const digest = await crypto.subtle.digest('SHA-256', concatBytes(pieces));
    if (!areBytesEqual(new Uint8Array(digest), hash)) throw damagedError();
  }
}

function* readIndex(stream: Uint8Array): Generator<{ unpaddedSize: number; contentSize: number }> {
  const footer = stream.length - END_BYTES;
  if (footer < END_BYTES || FOOTER_MAGIC.some((byte, i) => stream.at(i - 2) !== byte))
    throw damagedError();
  const indexSize =
    4 * (new DataView(stream.buffer, stream.byteOffset).getUint32(footer + 4, true) + 1);
  let offset = footer - indexSize;
  function readNumber(): number {
    for (let value = 0, weight = 1; offset >= END_BYTES && offset < footer; weight *= 0x80) {
      const byte = stream[offset++]!;
      value += (byte & 0x7f) * weight;
      if (byte < 0x80 && Number.isSafeInteger(value)) return value;
    }
    throw damagedError();
  }
  if (readNumber() !== 0) throw damagedError();
  for (let count = readNumber(); count > 0; count--) {
    const unpaddedSize = readNumber();
    if (unpaddedSize <= HASH_BYTES) throw damagedError();
    yield { unpaddedSize, contentSize: readNumber() };
  }
}

function streamOf(block: Uint8Array, unpaddedSize: number, contentSize: number): Uint8Array {
  const index = [0, 1, ...numberBytes(unpaddedSize), ...numberBytes(contentSize)];
  while (index.length % 4 > 0) index.push(0);
  const footer = [...wordBytes(index.length / 4), ...NO_CHECK_FLAGS];
  return concatBytes([
    Uint8Array.of(...MAGIC, ...NO_CHECK_FLAGS, ...checksumOf(NO_CHECK_FLAGS)),
    block,
    Uint8Array.of(
      ...index,
      ...checksumOf(index),
      ...checksumOf(footer),
      ...footer,
      ...FOOTER_MAGIC,
    ),
  ]);
}

function padded(size: number): number {
  return 4 * Math.ceil(size / 4);
}

function numberBytes(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) + 0x80, ...numberBytes(Math.floor(value / 0x80))];
}

function wordBytes(word: number): number[] {
  return [0, 8, 16, 24].map((shift) => (word >>> shift) & 0xff);
}

function checksumOf(bytes: number[]): number[] {
  return wordBytes(CRC32.buf(bytes));
}
