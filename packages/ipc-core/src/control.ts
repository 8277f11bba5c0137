/**
 * The control extension, with which two Avrokit peers cancel calls and confirm one-way messages on
 * a stateful connection. Each peer offers it in the `meta` of its handshake, and it is used only if
 * both did. All of it travels as metadata of calls and pings.
 */
import type { ByteReader } from '@avrokit/binary';
import type { AvroError } from '@avrokit/schema';
import type { Metadata } from './metadata.js';
import { getUint32, putUint32 } from './uint32.js';

const CONTROL_KEY = 'avrokit.control';

/** In a ping, this entry holds the numbers of cancelled calls, four bytes each. */
export const CANCEL_KEY = 'avrokit.cancel';

/**
 * In a ping, this entry asks for a receipt. The server answers once all earlier one-way messages
 * have started, or sends an error if one of them will never start.
 */
export const CONFIRM_KEY = 'avrokit.confirm';

/**
 * In an error reply, on any transport, this entry says that the call did not run. Other
 * implementations ignore it.
 */
export const NOT_RUN_KEY = 'avrokit.not-run';

/** The text of the error for a call that a closing server refuses or aborts. */
export const SHUTTING_DOWN = 'the server is shutting down';

export function isShuttingDown(error: AvroError | undefined): boolean {
  return error?.code === 'REMOTE_ERROR' && error.reason === SHUTTING_DOWN;
}

export const CONTROL_OFFER: Metadata = { [CONTROL_KEY]: Uint8Array.of(1) };

export function offersControl(meta: Metadata | null): boolean {
  return meta?.[CONTROL_KEY] !== undefined;
}

const NUMBER_BYTES = 4;

/**
 * The start of a map block with one entry, the call number. An Avro map is a series of blocks, so
 * this block can be put in front of any call's metadata.
 */
const NUMBER_BLOCK = /* @__PURE__ */ new TextEncoder().encode('\x02\x18avrokit.call\x08');

/** Returns the bytes that give a call a number, by which it can be cancelled. */
export function callNumberBlock(number: number): Uint8Array {
  const block = new Uint8Array(NUMBER_BLOCK.length + NUMBER_BYTES);
  block.set(NUMBER_BLOCK);
  putUint32(block, NUMBER_BLOCK.length, number);
  return block;
}

/** Reads the call number, if the message starts with the block from `callNumberBlock`. */
export function takeCallNumber(message: Uint8Array, reader: ByteReader): number | undefined {
  const end = NUMBER_BLOCK.length + NUMBER_BYTES;
  if (message.length < end) return undefined;
  for (let i = 0; i < NUMBER_BLOCK.length; i++)
    if (message[i] !== NUMBER_BLOCK[i]) return undefined;
  reader.offset = end;
  return getUint32(message, NUMBER_BLOCK.length);
}

export function packNumbers(numbers: readonly number[]): Uint8Array {
  const bytes = new Uint8Array(numbers.length * NUMBER_BYTES);
  numbers.forEach((number, index) => putUint32(bytes, index * NUMBER_BYTES, number));
  return bytes;
}

export function unpackNumbers(bytes: Uint8Array): Set<number | undefined> {
  const numbers = new Set<number>();
  for (let at = 0; at + NUMBER_BYTES <= bytes.length; at += NUMBER_BYTES)
    numbers.add(getUint32(bytes, at));
  return numbers;
}
