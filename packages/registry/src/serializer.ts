import { ByteReader, createEncoder, type EncodeOptions } from '@avrokit/binary';
import type { Schema } from '@avrokit/schema';
import { concatBytes } from '@avrokit/schema/internal';
import { headerFor } from './framing.js';

/** A Buffer in Node, where Kafka clients turn any other Uint8Array into text; elsewhere a Uint8Array. */
export type MessageBytes = typeof globalThis extends { Buffer: { alloc(size: number): infer B } }
  ? B
  : Uint8Array<ArrayBuffer>;

/** Encodes the keys or values of messages, synchronously. Null, a tombstone, passes through. */
export interface Serializer<Input> {
  /** The schema's id in the registry. */
  readonly id: number;
  serialize(this: void, value: NonNullable<Input>): MessageBytes;
  serialize(this: void, value: Input | null): MessageBytes | null;
}

type View = (buffer: ArrayBuffer, offset: number, length: number) => MessageBytes;

interface NodeBuffer {
  from: View;
  [Symbol.species]: new (...args: Parameters<View>) => MessageBytes;
}

/** Node's species of Buffer is the constructor behind `Buffer.from`, without that one's slow checks. */
function chooseView(): View {
  const { Buffer } = globalThis as { Buffer?: NodeBuffer };
  if (!Buffer) return (buffer, offset, length) => new Uint8Array(buffer, offset, length);
  if (!Object.hasOwn(Buffer, Symbol.species))
    return (buffer, offset, length) => Buffer.from(buffer, offset, length);
  const Species = Buffer[Symbol.species];
  return (buffer, offset, length) => new Species(buffer, offset, length);
}

export function createSerializer(
  schema: Schema,
  id: number,
  { limits, ownBuffer }: EncodeOptions,
): Serializer<unknown> {
  const prefix = headerFor(id);
  const view = chooseView();
  const encode =
    schema.type === 'bytes'
      ? withoutLength(schema, prefix, view)
      : createEncoder(schema, { limits, prefix, view, ownBuffer });
  const serialize = (value: unknown): MessageBytes | null =>
    value === null ? null : encode(value);
  return { id, serialize: serialize as Serializer<unknown>['serialize'] };
}

/** Confluent's serializer writes a value of the schema `bytes` as it is, with no length. */
function withoutLength(
  schema: Schema,
  prefix: Uint8Array,
  view: View,
): (value: unknown) => MessageBytes {
  const encode = createEncoder(schema);
  return (value) => {
    const message = concatBytes([prefix, new ByteReader(encode(value)).readBytes()]);
    return view(message.buffer, 0, message.length);
  };
}
