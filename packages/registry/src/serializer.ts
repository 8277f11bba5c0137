import { ByteReader, createEncoder, type EncodeOptions } from '@avrokit/binary';
import { concatBytes } from '@avrokit/schema/internal/bytes';
import type { Adapted } from './adapt.js';
import type { Frame, Framing } from './framing/framing.js';

/** A Buffer in Node, where Kafka clients turn any other Uint8Array into text; elsewhere a Uint8Array. */
export type MessageBytes = typeof globalThis extends { Buffer: { alloc(size: number): infer B } }
  ? B
  : Uint8Array<ArrayBuffer>;

/** Encodes the keys or values of messages, synchronously. Null, a tombstone, passes through. */
export interface Serializer<Input> {
  /** The schema's id in the registry. */
  readonly id: number;
  /** The headers to send with each message. There are none unless the framing names the schema there. */
  readonly headers: Readonly<Record<string, MessageBytes>>;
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
  { schema, convert }: Adapted,
  id: number,
  { omitsBytesLength }: Framing,
  { frame, limits, ownBuffer }: EncodeOptions & { readonly frame: Frame },
): Serializer<unknown> {
  const { prefix, compress } = frame;
  const view = chooseView();
  const join = (...pieces: Uint8Array[]): MessageBytes => {
    const { buffer } = concatBytes(pieces);
    return view(buffer, 0, buffer.byteLength);
  };

  function createEncode(): (value: unknown) => MessageBytes {
    const omitsLength = omitsBytesLength && schema.type === 'bytes';
    if (!omitsLength && !compress)
      return createEncoder(schema, { limits, prefix, view, ownBuffer });
    const encodeBare = createEncoder(schema, { limits });
    return (value) => {
      const payload = omitsLength
        ? new ByteReader(encodeBare(value)).readBytes()
        : encodeBare(value);
      return join(prefix, compress ? compress(payload) : payload);
    };
  }

  const encode = createEncode();
  const serialize = (value: unknown): MessageBytes | null =>
    value === null ? null : encode(convert ? convert(value) : value);
  const headers = Object.fromEntries(
    Object.entries(frame.headers ?? {}).map(([name, value]) => [name, join(value)]),
  );
  return { id, headers, serialize: serialize as Serializer<unknown>['serialize'] };
}
