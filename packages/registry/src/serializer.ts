import { ByteReader, createEncoder, type EncodeOptions } from '@avrokit/binary';
import { concatBytes } from '@avrokit/schema/internal/bytes';
import type { Adapted } from './adapt.js';
import type { Frame, Framing } from './framing/framing.js';

/**
 * A Buffer in Node, and a Uint8Array elsewhere. Node's Kafka clients need a Buffer, because they
 * convert any other Uint8Array to text.
 */
export type MessageBytes = typeof globalThis extends { Buffer: { alloc(size: number): infer B } }
  ? B
  : Uint8Array<ArrayBuffer>;

/**
 * Encodes the keys or values of messages synchronously. For null (a tombstone), it returns null.
 */
export interface Serializer<Input> {
  /** The schema's id in the registry. */
  readonly id: number;
  /**
   * The headers to send with each message. Empty unless the framing names the schema in a header.
   */
  readonly headers: Readonly<Record<string, MessageBytes>>;
  serialize(this: void, value: NonNullable<Input>): MessageBytes;
  serialize(this: void, value: Input | null): MessageBytes | null;
}

type View = (buffer: ArrayBuffer, offset: number, length: number) => MessageBytes;

interface NodeBuffer {
  from: View;
  [Symbol.species]: new (...args: Parameters<View>) => MessageBytes;
}

/**
 * Chooses how to create a message's bytes from an ArrayBuffer. In Node, `Buffer[Symbol.species]` is
 * the constructor that `Buffer.from` calls. Calling it directly skips some slow argument checks.
 */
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
