import { AvroError, type Infer, type Schema, type SchemaNode } from '@avrokit/schema';
import {
  cacheBySchema,
  createPlan,
  lazily,
  type OptionNames,
  type Plan,
  toAvroError,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal';
import { HotCode } from '../engine/hot-code.js';
import { ByteReader } from './byte-reader.js';
import { composeRead } from './closures.js';
import { type GeneratedReads, generateRead } from './generate.js';
import { MAX_SMALL_BYTES, MAX_SMALL_PARTS } from './generate-small.js';
import type { Read } from './read.js';
import type { ReadSettings } from './read-options.js';
import { compileSkip } from './skip.js';

/** Reads one value at a cursor, and leaves the cursor after it. */
export type ValueReader<Value> = (reader: ByteReader) => Value;

/** Names the schema that data was written with. */
export interface ResolveOptions {
  /** The schema that the data was written with, if it is not the one to read it with. */
  readonly writerSchema?: Schema;
}

const RESOLVE_OPTIONS: OptionNames<ResolveOptions> = { writerSchema: true };

/** The two engines for one plan. */
export class PlanReader extends HotCode<GeneratedReads> {
  readonly #closures: () => Read;
  constructor(plan: Plan) {
    super(() => generateRead(plan));
    this.#closures = lazily(() => composeRead(plan));
  }

  /**
   * Reads a message to its end without the layers that explain a failure. It gives undefined if that
   * fails, or if there is no generated code yet.
   */
  tryMessage(bytes: Uint8Array, offset: number, settings: ReadSettings): unknown {
    const { code } = this;
    if (!code || !(bytes instanceof Uint8Array)) return undefined;
    try {
      if (code.small && bytes.length <= MAX_SMALL_BYTES && settings.maxDepth > MAX_SMALL_PARTS)
        return code.small(bytes, offset, settings.copiesBytes);
      const reader = new ByteReader(bytes);
      reader.offset = offset;
      reader.settings = settings;
      const value = code.read(reader, 0);
      return reader.offset === bytes.length ? value : undefined;
    } catch {
      return undefined;
    }
  }

  read(reader: ByteReader): unknown {
    const { offset } = reader;
    const code = this.code ?? this.warm(reader.remaining);
    try {
      reader.emptyValues = 0;
      if (code) return code.read(reader, 0);
    } catch {
      // Generated code tracks no path. The other engine goes over the same bytes to find it.
      reader.offset = offset;
    }
    return readCarefully(this.#closures, reader);
  }
}

const planReaders = /* @__PURE__ */ cacheBySchema((reader: SchemaNode) =>
  cacheBySchema((writer: SchemaNode) => new PlanReader(createPlan(writer, reader))),
);

export function planReaderOf(schema: Schema, options: ResolveOptions | undefined): PlanReader {
  return planReaders(schema)(options?.writerSchema ?? schema);
}

/** Returns a function that decodes one value at a cursor. It is compiled once for a pair of schemas. */
export function createValueReader<S extends Schema>(
  schema: S,
  options?: ResolveOptions,
): ValueReader<Infer<S>> {
  warnOfUnknownOptions('createValueReader', options, RESOLVE_OPTIONS);
  const planReader = planReaderOf(schema, options);
  return (reader) => planReader.read(reader) as Infer<S>;
}

/** Returns a function that moves a cursor past one value without building it. */
export const createValueSkipper: (schema: Schema) => ValueReader<void> =
  /* @__PURE__ */ cacheBySchema((schema) => {
    const closures = lazily(() => compileSkip(schema));
    return (reader) => void readCarefully(closures, reader);
  });

/** Runs closures, and sees that all that they throw is an AvroError with an offset. */
function readCarefully(closures: () => Read, reader: ByteReader): unknown {
  reader.emptyValues = 0;
  try {
    return closures()(reader, 0);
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
}
