import type { InferInput, Schema, SchemaNode } from '@avrokit/schema';
import { cacheBySchema, explainValue, lazily } from '@avrokit/schema/internal';
import { HotCode } from '../engine/hot-code.js';
import type { ByteWriter } from './byte-writer.js';
import { composeWrite } from './closures.js';
import { generateWrite } from './generate.js';
import type { Write } from './write.js';

/** Checks one value and appends it. If it fails, the writer is left as it was. */
export type ValueWriter<Input> = (writer: ByteWriter, value: Input) => void;

/** The two engines for one schema. */
export class SchemaWriter extends HotCode<Write> {
  readonly #closures: () => Write;

  constructor(private readonly schema: SchemaNode) {
    super(() => generateWrite(schema));
    this.#closures = lazily(() => composeWrite(schema));
  }

  /** For a writer that is dropped after a failure, so that there is no length to note. */
  writeOrSpoil(writer: ByteWriter, value: unknown): void {
    const { code } = this;
    if (!code) return this.write(writer, value);
    try {
      code(writer, value, 0);
    } catch (error) {
      throw explainValue(this.schema, value, writer.maxDepth, error);
    }
  }

  write(writer: ByteWriter, value: unknown): void {
    const { length } = writer;
    try {
      const code = this.code ?? this.warm(0);
      if (code) return code(writer, value, 0);
      this.#closures()(writer, value, 0);
      // Only now is the value's size known.
      this.warm(writer.length - length);
    } catch (error) {
      writer.truncate(length);
      throw explainValue(this.schema, value, writer.maxDepth, error);
    }
  }
}

export const schemaWriterOf = /* @__PURE__ */ cacheBySchema(
  (schema: SchemaNode) => new SchemaWriter(schema),
);

/** Returns a function that appends one value to a ByteWriter. It is compiled once for a schema. */
export function createValueWriter<S extends Schema>(schema: S): ValueWriter<InferInput<S>> {
  const schemaWriter = schemaWriterOf(schema);
  return (writer, value) => schemaWriter.write(writer, value);
}
