import type { InferInput, Schema, SchemaNode } from '@avrokit/schema';
import { cacheBySchema, lazily } from '@avrokit/schema/internal/caches';
import { explainValue } from '@avrokit/schema/internal/values';
import { HotCode } from '../engine/hot-code.js';
import type { ByteWriter } from './byte-writer.js';
import { composeWrite } from './closures.js';
import { type GeneratedWrite, generateWrite } from './generate/generate-write.js';
import type { Write } from './write.js';

/** Checks one value and appends it. If it fails, the writer is left as it was. */
export type ValueWriter<Input> = (writer: ByteWriter, value: Input) => void;

/** The two engines for one schema. */
export class SchemaWriter extends HotCode<GeneratedWrite> {
  readonly #closures: () => Write;

  constructor(readonly schema: SchemaNode) {
    super(() => generateWrite(schema));
    this.#closures = lazily(() => composeWrite(schema));
  }

  write(writer: ByteWriter, value: unknown): void {
    const { length } = writer;
    try {
      this.writeOrSpoil(writer, value);
    } catch (error) {
      writer.truncate(length);
      throw explainValue(this.schema, value, writer.maxDepth, error);
    }
  }

  /** After a failure, the caller drops what was written and explains the error. */
  writeOrSpoil(writer: ByteWriter, value: unknown): void {
    const code = this.code ?? this.warm(0);
    if (code) {
      writer.position = code(writer, writer.position, value, 0);
      return;
    }
    const { length } = writer;
    this.#closures()(writer, value, 0);
    // Only now is the value's size known.
    this.warm(writer.length - length);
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
