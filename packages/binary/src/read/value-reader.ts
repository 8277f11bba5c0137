import { AvroError, type Infer, type Schema, type SchemaNode } from '@avrokit/schema';
import { cacheBySchema, createPlan, toAvroError, type Plan } from '@avrokit/schema/toolkit';
import { tryGenerating } from '../engine/engine.js';
import type { ByteReader } from './byte-reader.js';
import { composeRead } from './closures.js';
import { generateRead } from './generate.js';
import type { Read } from './leaves.js';
import { compileSkip } from './skip.js';

/** Reads one value at a cursor, and leaves the cursor after it. */
export type ValueReader<Value> = (reader: ByteReader) => Value;

/** Names the schema that data was written with. */
export interface ResolveOptions {
  /** The schema that the data was written with, if it is not the one to read it with. */
  readonly writerSchema?: Schema;
}

const readersOf = /* @__PURE__ */ cacheBySchema((reader: SchemaNode) =>
  cacheBySchema((writer: SchemaNode) => compile(createPlan(writer, reader))),
);

/** Returns a function that decodes one value at a cursor. It is compiled once for a pair of schemas. */
export function createValueReader<S extends Schema>(
  schema: S,
  options?: ResolveOptions,
): ValueReader<Infer<S>> {
  return readersOf(schema)(options?.writerSchema ?? schema) as ValueReader<Infer<S>>;
}

/** Returns a function that moves a cursor past one value without building it. */
export const createValueSkipper: (schema: Schema) => ValueReader<void> =
  /* @__PURE__ */ cacheBySchema((schema) => {
    const skip = readCarefully(() => compileSkip(schema));
    return (reader) => void skip(reader);
  });

function compile(plan: Plan): ValueReader<unknown> {
  const careful = readCarefully(() => composeRead(plan));
  const fast = tryGenerating(() => generateRead(plan));
  if (!fast) return careful;
  return (reader) => {
    const { offset } = reader;
    reader.emptyValues = 0;
    try {
      return fast(reader, 0);
    } catch {
      // Generated code tracks no path. The other engine goes over the same bytes to find it.
      reader.offset = offset;
      return careful(reader);
    }
  };
}

/** Builds closures on first use, and sees that all that they throw is an AvroError with an offset. */
function readCarefully(build: () => Read): ValueReader<unknown> {
  let read: Read | undefined;
  return (reader) => {
    reader.emptyValues = 0;
    try {
      return (read ??= build())(reader, 0);
    } catch (error) {
      const {
        code,
        reason,
        path,
        cause,
        offset = reader.offset,
      } = toAvroError(error, 'INVALID_DATA');
      throw new AvroError(code, reason, { path, cause, offset });
    }
  };
}
