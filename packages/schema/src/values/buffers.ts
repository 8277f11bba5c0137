import type { Conversion } from '../model/logical-type.js';
import type { SchemaNode } from '../model/schema.js';

/** Node's `Buffer`, where the compiler knows one. */
export type NodeBuffer = typeof globalThis extends { Buffer: { alloc(size: number): infer Bytes } }
  ? Bytes
  : Uint8Array<ArrayBuffer>;

interface BufferClass {
  alloc(size: number): Uint8Array;
  from(buffer: ArrayBufferLike, offset: number, length: number): Uint8Array;
}

const { Buffer } = globalThis as { Buffer?: BufferClass };

export const hasBuffer = Buffer !== undefined;

/** Up to this size V8 keeps an array on its own heap, and asking for its `buffer` costs more than a copy. */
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

/** What turns a type's base value into the one that users get, if anything does. */
export function outputConversionOf(schema: SchemaNode): Conversion | undefined {
  return schema.logical?.conversion ?? (schema.asBuffer && TO_BUFFER);
}
