import type { InferInput, Schema, SchemaNode } from '@avrokit/schema';
import { cacheBySchema, lazily } from '@avrokit/schema/internal/caches';
import { explainValue } from '@avrokit/schema/internal/values';
import { HotCode } from '../engine/hot-code.js';
import type { ByteWriter } from './byte-writer.js';
import { composeWrite } from './closures.js';
import { type GeneratedWrite, generateWrite } from './generate/generate-write.js';
import type { Write } from './write.js';

/** Validates one value and appends it. If that fails, the writer is left unchanged. */
export type ValueWriter<Input> = (writer: ByteWriter, value: Input) => void;

/**
 * Writes the values of one schema, with closures at first and with generated code after the
 * warm-up.
 */
export class SchemaWriter extends HotCode<GeneratedWrite> {
  readonly #closures: () => Write;

  constructor(readonly schema: SchemaNode) {
    super(() => generateWrite(schema));
    this.#closures = lazily(() => composeWrite(schema));
  }

  /** If this throws, the caller must discard the partial output and explain the error. */
  writeWithoutRollback(writer: ByteWriter, value: unknown): void {
    const code = this.code ?? this.warm(0);
    if (code) {
      writer.position = code(writer, writer.position, value, 0);
      return;
    }
    const { length } = writer;
    this.#closures()(writer, value, 0);
    // The value's size is known only after it has been written.
    this.warm(writer.length - length);
  }
}

export const schemaWriterOf = /* @__PURE__ */ cacheBySchema(
  (schema: SchemaNode) => new SchemaWriter(schema),
);

/**
 * Returns a function that appends one value to a ByteWriter. The function is compiled once for each
 * schema.
 */
export function createValueWriter<S extends Schema>(schema: S): ValueWriter<InferInput<S>> {
  const schemaWriter = schemaWriterOf(schema);
  return (writer, value) => {
    const { length } = writer;
    try {
      schemaWriter.writeWithoutRollback(writer, value);
    } catch (error) {
      writer.truncate(length);
      throw explainValue(schema, value, writer.maxDepth, error);
    }
  };
}
