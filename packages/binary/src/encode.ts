import type { InferInput, LimitOptions, Schema } from '@avrokit/schema';
import {
  type OptionNames,
  resolveLimits,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal/options';
import { explainValue } from '@avrokit/schema/internal/values';
import { ByteWriter } from './write/byte-writer.js';
import { type SchemaWriter, schemaWriterOf } from './write/value-writer.js';
import { copyAsUint8Array, type MakeView, overOwnBuffer, viewAsUint8Array } from './write/views.js';

/** Options of `encode` and `encodeSingleObject`. */
export interface EncodeOptions extends LimitOptions {
  /**
   * Gives each result a buffer that holds nothing else, at the cost of a copy. Set it for results that
   * you transfer to a worker or put into a web stream of the type `bytes`, which empties the whole buffer.
   */
  readonly ownBuffer?: boolean;
}

export const ENCODE_OPTIONS: OptionNames<EncodeOptions> = { limits: true, ownBuffer: true };

/** Options of `createEncoder`. */
export interface EncoderOptions<Bytes = Uint8Array<ArrayBuffer>> extends EncodeOptions {
  /** Makes each result, for an interface that wants another class: `Buffer.from`, say. */
  readonly view?: (buffer: ArrayBuffer, offset: number, length: number) => Bytes;
  /** Bytes to put before every value, such as a message's header. */
  readonly prefix?: Uint8Array;
}

/** The writer that results are cut from. A getter or a logical type that itself calls `encode` gets another. */
const shared = { writer: undefined as ByteWriter | undefined, isInUse: false };

/** Checks a value and encodes it. The result never changes, but may be a view of a larger buffer. */
export function encode<S extends Schema>(
  schema: S,
  value: InferInput<S>,
  options?: EncodeOptions,
): Uint8Array<ArrayBuffer> {
  warnOfUnknownOptions('encode', options, ENCODE_OPTIONS);
  const { maxDepth } = resolveLimits(options?.limits);
  return encodeWith(
    schemaWriterOf(schema),
    value,
    maxDepth,
    undefined,
    options?.ownBuffer ? copyAsUint8Array : viewAsUint8Array,
  );
}

/** Returns `encode` for one schema, with its look-ups done ahead. */
export function createEncoder<S extends Schema, Bytes = Uint8Array<ArrayBuffer>>(
  schema: S,
  options?: EncoderOptions<Bytes>,
): (value: InferInput<S>) => NoInfer<Bytes> {
  warnOfUnknownOptions('createEncoder', options, { ...ENCODE_OPTIONS, view: true, prefix: true });
  const schemaWriter = schemaWriterOf(schema);
  const { maxDepth } = resolveLimits(options?.limits);
  const prefix = options?.prefix && Uint8Array.from(options.prefix);
  const given = options?.view ?? (viewAsUint8Array as MakeView<Bytes>);
  const view = options?.ownBuffer ? overOwnBuffer(given) : given;
  return (value) => encodeWith(schemaWriter, value, maxDepth, prefix, view);
}

export function encodeWith<Bytes>(
  schemaWriter: SchemaWriter,
  value: unknown,
  maxDepth: number,
  prefix: Uint8Array | undefined,
  view: MakeView<Bytes>,
): Bytes {
  const { isInUse } = shared;
  const writer = isInUse ? new ByteWriter() : (shared.writer ??= new ByteWriter());
  writer.maxDepth = maxDepth;
  shared.isInUse = true;
  try {
    if (prefix !== undefined) writer.writeFixed(prefix);
    schemaWriter.writeOrSpoil(writer, value);
  } catch (error) {
    // This drops what was written, and frees whatever the writer had grown to.
    if (!isInUse) shared.writer = undefined;
    shared.isInUse = isInUse;
    throw explainValue(schemaWriter.schema, value, maxDepth, error);
  }
  shared.isInUse = isInUse;
  return writer.takeAs(view);
}
