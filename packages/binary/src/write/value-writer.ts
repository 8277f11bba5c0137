import type { InferInput, Schema, SchemaNode } from '@avrokit/schema';
import { cacheBySchema, explainValue } from '@avrokit/schema/toolkit';
import { tryGenerating } from '../engine/engine.js';
import type { ByteWriter } from './byte-writer.js';
import { composeWrite } from './closures.js';
import { generateWrite } from './generate.js';

/** Checks one value and appends it. If it fails, the writer is left as it was. */
export type ValueWriter<Input> = (writer: ByteWriter, value: Input) => void;

const writerOf = /* @__PURE__ */ cacheBySchema((schema: SchemaNode): ValueWriter<unknown> => {
  let write = tryGenerating(() => generateWrite(schema));
  return (writer, value) => {
    const { length } = writer;
    try {
      (write ??= composeWrite(schema))(writer, value, 0);
    } catch (error) {
      writer.truncate(length);
      throw explainValue(schema, value, writer.maxDepth, error);
    }
  };
});

/** Returns a function that appends one value to a ByteWriter. It is compiled once for a schema. */
export function createValueWriter<S extends Schema>(schema: S): ValueWriter<InferInput<S>> {
  return writerOf(schema);
}
