import type { Conversion } from '../model/logical-type.js';
import type { SchemaNode } from '../model/schema.js';

/** The type of Node's `Buffer` if Node's types are loaded, and otherwise `Uint8Array`. */
export type NodeBuffer = typeof globalThis extends { Buffer: { alloc(size: number): infer Bytes } }
  ? Bytes
  : Uint8Array<ArrayBuffer>;

interface BufferClass {
  alloc(size: number): Uint8Array;
  from(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array;
}

const { Buffer } = globalThis as { Buffer?: BufferClass };

export const hasBuffer = Buffer !== undefined;

/**
 * V8 stores a typed array of up to this size on its own heap. Reading the `buffer` property of such
 * an array costs more than copying the bytes.
 */
const MAX_HEAP_BYTES = 64;

const TO_BUFFER: Conversion = {
  fromBase(bytes: Uint8Array): Uint8Array {
    if (bytes.length > MAX_HEAP_BYTES)
      return Buffer!.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const copy = Buffer!.alloc(bytes.length);
    copy.set(bytes);
    return copy;
  },
  toBase: (bytes) => bytes,
};

/** Returns the conversion from a type's base value to the value that users get, if any. */
export function outputConversionOf(schema: SchemaNode): Conversion | undefined {
  return schema.logical?.conversion ?? (schema.asBuffer && TO_BUFFER);
}
