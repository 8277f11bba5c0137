import type { InferInput, LimitOptions, Schema } from '@avrokit/schema';
import { resolveLimits } from '@avrokit/schema/internal';
import { ByteWriter, type MakeView, viewAsUint8Array } from './write/byte-writer.js';
import { type SchemaWriter, schemaWriterOf } from './write/value-writer.js';

/** Options of `createEncoder`. */
export interface EncoderOptions<Bytes = Uint8Array<ArrayBuffer>> extends LimitOptions {
  /** Makes each result, for an interface that wants another class: `Buffer.from`, say. */
  readonly view?: (buffer: ArrayBuffer, offset: number, length: number) => Bytes;
  /** Bytes to put before every value, such as a message's header. */
  readonly prefix?: Uint8Array;
}

/** The shared writer, unless it is in use: a getter or a logical type may itself call `encode`. */
let idleWriter: ByteWriter | undefined;

/** Checks a value and encodes it. The result never changes, but may be a view of a larger buffer. */
export function encode<S extends Schema>(
  schema: S,
  value: InferInput<S>,
  options?: LimitOptions,
): Uint8Array<ArrayBuffer> {
  const { maxDepth } = resolveLimits(options?.limits);
  return run(schemaWriterOf(schema), value, maxDepth, undefined, viewAsUint8Array);
}

/** Returns `encode` for one schema, with its look-ups done ahead. */
export function createEncoder<S extends Schema, Bytes = Uint8Array<ArrayBuffer>>(
  schema: S,
  options?: EncoderOptions<Bytes>,
): (value: InferInput<S>) => NoInfer<Bytes> {
  const schemaWriter = schemaWriterOf(schema);
  const { maxDepth } = resolveLimits(options?.limits);
  const prefix = options?.prefix && Uint8Array.from(options.prefix);
  const view = options?.view ?? (viewAsUint8Array as MakeView<Bytes>);
  return (value) => run(schemaWriter, value, maxDepth, prefix, view);
}

function run<Bytes>(
  schemaWriter: SchemaWriter,
  value: unknown,
  maxDepth: number,
  prefix: Uint8Array | undefined,
  view: MakeView<Bytes>,
): Bytes {
  const writer = idleWriter ?? new ByteWriter();
  // After a failure the writer is not put back, which also frees whatever it had grown to.
  idleWriter = undefined;
  writer.maxDepth = maxDepth;
  if (prefix) writer.writeFixed(prefix);
  schemaWriter.write(writer, value);
  const bytes = writer.takeAs(view);
  idleWriter = writer;
  return bytes;
}
