import type { RecordSchema, SchemaNode } from '@avrokit/schema';
import { cacheBySchema, lazily } from '@avrokit/schema/internal/caches';
import { countEmptyFields, takesNoBytes } from '@avrokit/schema/internal/model';
import type { ByteReader } from './byte-reader.js';

/** Moves past a value that is nested `depth` levels deep. */
export type Skip = (reader: ByteReader, depth: number) => void;

/**
 * Returns a function that skips a value. It builds nothing and decodes no text, but it applies the
 * same bounds checks and limits as reading does.
 */
export function compileSkip(schema: SchemaNode): Skip {
  switch (schema.type) {
    case 'null':
      return () => {};
    case 'boolean':
      return (reader) => reader.readBoolean();
    case 'int':
      return (reader) => reader.readInt();
    case 'long':
      return (reader) => reader.readLong();
    case 'float':
      return (reader) => reader.skip(4);
    case 'double':
      return (reader) => reader.skip(8);
    case 'fixed':
      return (reader) => reader.skip(schema.size);
    case 'string':
    case 'bytes':
      return skipBytes;
    case 'enum':
      return (reader) => reader.readIndex(schema.symbols.length);
    case 'array':
      return skipBlocks(compileSkip(schema.items), takesNoBytes(schema.items));
    case 'map': {
      const skipValue = compileSkip(schema.values);
      return skipBlocks((reader, depth) => {
        skipBytes(reader);
        skipValue(reader, depth);
      }, false);
    }
    case 'union': {
      const branches = schema.branches.map(compileSkip);
      return (reader, depth) => branches[reader.readIndex(branches.length)]!(reader, depth);
    }
    case 'record':
      return skipRecord(schema);
  }
}

function skipBytes(reader: ByteReader): void {
  reader.skip(reader.readLength());
}

function skipBlocks(skipItem: Skip, areItemsEmpty: boolean): Skip {
  return (reader, depth) => {
    reader.checkDepth(depth);
    for (;;) {
      const count = Number(reader.readLong());
      if (count === 0) return;
      if (areItemsEmpty) reader.countEmptyValues(Math.abs(count));
      // A negative count is followed by the block's size, so the whole block is skipped at once.
      if (count < 0) skipBytes(reader);
      for (let i = 0; i < count; i++) skipItem(reader, depth + 1);
    }
  };
}

const skipRecord = /* @__PURE__ */ cacheBySchema((record: RecordSchema): Skip => {
  const emptyFields = countEmptyFields(record);
  const getFields = lazily(() => record.fields.map((field) => compileSkip(field.type)));
  return (reader, depth) => {
    reader.checkDepth(depth);
    if (emptyFields > 0) reader.countEmptyValues(emptyFields);
    for (const skip of getFields()) skip(reader, depth + 1);
  };
});
