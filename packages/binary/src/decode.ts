import { AvroError, type Infer, type Schema } from '@avrokit/schema';
import { cacheBySchema } from '@avrokit/schema/internal/caches';
import {
  checkInteger,
  type OptionNames,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal/options';
import { ByteReader } from './read/byte-reader.js';
import { createMessageReader } from './read/read-message.js';
import { type ReadOptions, settingsOf } from './read/read-options.js';
import { type PlanReader, planReaderOf, type ResolveOptions } from './read/value-reader.js';

/** Options of `decode` and `createDecoder`. */
export interface DecodeOptions extends ReadOptions, ResolveOptions {
  /** The offset at which the value starts, for bytes that begin with a header. */
  readonly offset?: number;
}

const DECODE_OPTIONS: OptionNames<DecodeOptions> = {
  writerSchema: true,
  limits: true,
  invalidUtf8: true,
  copyBytes: true,
  offset: true,
};

const defaultDecoderOf = /* @__PURE__ */ cacheBySchema((schema: Schema) => createDecoder(schema));

/** Decodes the single value in `bytes`. Bytes left over after the value are an error. */
export function decode<S extends Schema>(
  schema: S,
  bytes: Uint8Array,
  options?: DecodeOptions,
): Infer<S> {
  if (!options) return defaultDecoderOf(schema)(bytes) as Infer<S>;
  const planReader = planReaderOf(schema, options);
  const reader = new ByteReader(bytes);
  warnOfUnknownOptions('decode', options, DECODE_OPTIONS);
  return readAll(planReader, reader.configure(options)) as Infer<S>;
}

/**
 * Returns a `decode` function for one schema. It looks up the schema's reader and validates the
 * options once, instead of on every call.
 */
export function createDecoder<S extends Schema>(
  schema: S,
  options?: DecodeOptions,
): (bytes: Uint8Array) => Infer<S> {
  const planReader = planReaderOf(schema, options);
  warnOfUnknownOptions('createDecoder', options, DECODE_OPTIONS);
  const offset = options?.offset ?? 0;
  checkInteger('offset', offset, 0, Number.MAX_SAFE_INTEGER);
  const settings = settingsOf(options ?? {});
  function readGeneral(bytes: Uint8Array): unknown {
    const reader = new ByteReader(bytes);
    reader.skip(offset);
    reader.settings = settings;
    return readAll(planReader, reader);
  }
  return createMessageReader(planReader, settings, offset, readGeneral) as (
    bytes: Uint8Array,
  ) => Infer<S>;
}

/** Reads one value, and throws if the value does not end exactly at the end of the input. */
export function readAll(planReader: PlanReader, reader: ByteReader): unknown {
  const startsAtZero = reader.offset === 0;
  try {
    const value = planReader.read(reader);
    if (reader.remaining > 0) throw leftOverError(reader);
    return value;
  } catch (error) {
    throw startsAtZero ? withAdvice(error as AvroError, reader.bytes) : error;
  }
}

function leftOverError({ offset, remaining }: ByteReader): AvroError {
  const reason = `the value ends at byte ${offset}, with ${remaining} left over`;
  return new AvroError('INVALID_DATA', reason, { offset });
}

/**
 * Adds a hint to the error if the bytes start with a known header. An unexpected header is the most
 * common reason why decoding fails.
 */
export function withAdvice(error: AvroError, bytes: Uint8Array): AvroError {
  const advice = adviceFor(bytes);
  if (!advice) return error;
  return new AvroError(error.code, `${error.reason}; the bytes look like ${advice}`, error);
}

function adviceFor(bytes: Uint8Array): string | undefined {
  const startsWith = (...magic: number[]): boolean => magic.every((byte, i) => bytes[i] === byte);
  if (startsWith(0x4f, 0x62, 0x6a, 1)) {
    return 'a container file, which readContainer() of @avrokit/container reads';
  }
  if (startsWith(0xc3, 1) && bytes.length >= 10) {
    return 'a single-object message, which decodeSingleObject() reads';
  }
  if (startsWith(0, 0) && bytes.length >= 5) {
    return 'a Confluent message, which createDeserializer() of @avrokit/registry reads';
  }
  return undefined;
}
