import { createDecoder, encode, type ReadOptions } from '@avrokit/binary';
import { AvroError, parseSchema, type Schema } from '@avrokit/schema';
import { LruCache } from '@avrokit/schema/internal';
import { HEADER_BYTES, schemaIdOf } from './framing.js';

/** Options of a registry's `createDeserializer`. */
export interface DeserializerOptions<S extends Schema = Schema> extends ReadOptions {
  /** The schema to read messages as. By default, each is read with the schema that wrote it. */
  readonly readerSchema?: S;
}

/** Decodes the keys or values of messages. Null, a tombstone, passes through. */
export interface Deserializer<Value> {
  /** Fetches the message's schema first, if it is not cached. */
  deserialize(this: void, message: Uint8Array | null | undefined): Promise<Value | null>;
  /** Fails with `UNKNOWN_SCHEMA` if the message's schema is not cached. */
  deserializeSync(this: void, message: Uint8Array | null | undefined): Value | null;
  /** Whether `deserializeSync` has the schema that a message needs. */
  isReady(this: void, message: Uint8Array | null | undefined): boolean;
}

/** The schemas that a deserializer draws on. */
export interface WriterSchemas {
  readonly capacity: number;
  peek(id: number): Schema | undefined;
  get(id: number): Promise<Schema>;
}

type Decode = (message: Uint8Array) => unknown;

const bytesSchema = /* @__PURE__ */ parseSchema('bytes');

export function createDeserializer(
  schemas: WriterSchemas,
  options: DeserializerOptions,
): Deserializer<unknown> {
  const decoders = new LruCache<number, Decode>(schemas.capacity);
  // Messages in a row nearly always share their schema.
  let latestId = NaN;
  let latest: Decode;

  function add(id: number, writerSchema: Schema): Decode {
    const decode = decoderFor(writerSchema, options);
    decoders.set(id, decode);
    return decode;
  }

  function find(id: number): Decode | undefined {
    if (id === latestId) return latest;
    const schema = schemas.peek(id);
    const decode = decoders.get(id) ?? (schema && add(id, schema));
    if (decode) {
      latestId = id;
      latest = decode;
    }
    return decode;
  }

  return {
    isReady: (message) => !message || find(schemaIdOf(message)) !== undefined,
    async deserialize(message) {
      if (message === null || message === undefined) return null;
      const id = schemaIdOf(message);
      return (find(id) ?? add(id, await schemas.get(id)))(message);
    },
    deserializeSync(message) {
      if (message === null || message === undefined) return null;
      const id = schemaIdOf(message);
      return (find(id) ?? notCached(id))(message);
    },
  };
}

function notCached(id: number): never {
  throw new AvroError(
    'UNKNOWN_SCHEMA',
    `the schema ${id} is not cached yet; await deserialize() instead`,
  );
}

function decoderFor(
  writerSchema: Schema,
  { readerSchema = writerSchema, limits, invalidUtf8 }: DeserializerOptions,
): Decode {
  const options = { limits, invalidUtf8 };
  if (writerSchema.type !== 'bytes')
    return createDecoder(readerSchema, { ...options, writerSchema, offset: HEADER_BYTES });
  // A value of the schema `bytes` comes without its length.
  const decode = createDecoder(readerSchema, { ...options, writerSchema });
  return (message) => decode(encode(bytesSchema, message.subarray(HEADER_BYTES)));
}
