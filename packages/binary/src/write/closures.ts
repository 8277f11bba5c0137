import type {
  ArraySchema,
  MapSchema,
  RecordSchema,
  SchemaNode,
  UnionSchema,
} from '@avrokit/schema';
import { isBytes } from '@avrokit/schema/internal/bytes';
import { cacheBySchema, lazily } from '@avrokit/schema/internal/caches';
import { symbolIndexesOf } from '@avrokit/schema/internal/model';
import { isFloat, isInt, isLong } from '@avrokit/schema/internal/numbers';
import { getField, isInheritedName, isObject } from '@avrokit/schema/internal/objects';
import {
  createBranchSelector,
  fallbackOf,
  nullIndexIfOptional,
  recordGuardOf,
  unwrapBranch,
} from '@avrokit/schema/internal/values';
import { beginArray, bulkWriterFor } from './arrays.js';
import { reject, type Write } from './write.js';

/** Builds a writer from closures. This engine needs no `eval`. */
export function composeWrite(schema: SchemaNode): Write {
  const write = composeBase(schema);
  const conversion = schema.logical?.conversion;
  if (!conversion) return write;
  return (writer, value, depth) =>
    write(writer, value === undefined ? reject() : conversion.toBase(value), depth);
}

function composeBase(schema: SchemaNode): Write {
  switch (schema.type) {
    case 'null':
      return (_, value) => value === null || reject();
    case 'boolean':
      return (writer, value) => writer.writeBoolean(typeof value === 'boolean' ? value : reject());
    case 'int':
      return (writer, value) => writer.writeInt(isInt(value) ? value : reject());
    case 'long':
      return (writer, value) => writer.writeLong(isLong(value) ? value : reject());
    case 'float':
      return (writer, value) => writer.writeFloat(isFloat(value) ? value : reject());
    case 'double':
      return (writer, value) => writer.writeDouble(typeof value === 'number' ? value : reject());
    case 'string':
      return (writer, value) => writer.writeString(typeof value === 'string' ? value : reject());
    case 'bytes':
      return (writer, value) => writer.writeBytes(isBytes(value) ? value : reject());
    case 'fixed':
      return (writer, value) =>
        writer.writeFixed(isBytes(value) && value.length === schema.size ? value : reject());
    case 'enum': {
      const indexes = symbolIndexesOf(schema);
      return (writer, value) => writer.writeInt(indexes.get(value) ?? reject());
    }
    case 'array':
      return bulkWriterFor(schema) ?? writeArray(schema);
    case 'map':
      return writeMap(schema);
    case 'record':
      return writeRecord(schema);
    case 'union':
      return writeUnion(schema);
  }
}

function writeArray({ items }: ArraySchema): Write {
  const writeItem = composeWrite(items);
  return (writer, value, depth) => {
    const count = beginArray(writer, value, depth);
    for (let i = 0; i < count; i++) writeItem(writer, (value as unknown[])[i], depth + 1);
    if (count > 0) writer.writeInt(0);
  };
}

function writeMap({ values }: MapSchema): Write {
  const writeValue = composeWrite(values);
  return (writer, map, depth) => {
    if (!isObject(map) || depth >= writer.maxDepth) reject();
    const mark = writer.beginCount();
    let count = 0;
    // V8 makes this exact pair, for-in and hasOwnProperty, faster than Object.keys.
    for (const key in map) {
      if (!Object.prototype.hasOwnProperty.call(map, key)) continue;
      writer.writeString(key);
      writeValue(writer, map[key], depth + 1);
      count++;
    }
    writer.endCount(mark, count);
  };
}

const writeRecord = /* @__PURE__ */ cacheBySchema((schema: RecordSchema): Write => {
  const getFields = lazily(() =>
    schema.fields.map((field) => ({
      name: field.name,
      isInherited: isInheritedName(field.name),
      fallback: fallbackOf(field) ?? reject,
      write: composeWrite(field.type),
    })),
  );
  const guard = recordGuardOf(schema);
  return (writer, record, depth) => {
    if (!isObject(record) || depth >= writer.maxDepth || (guard && !guard(record))) reject();
    for (const { name, isInherited, fallback, write } of getFields()) {
      const value = isInherited ? getField(record, name) : record[name];
      write(writer, value === undefined ? fallback() : value, depth + 1);
    }
  };
});

function writeUnion(union: UnionSchema): Write {
  const branches = union.branches.map(composeWrite);
  const nullIndex = nullIndexIfOptional(union);
  if (nullIndex >= 0) {
    const write = branches[1 - nullIndex]!;
    return (writer, value, depth) => {
      writer.writeInt(value === null ? nullIndex : 1 - nullIndex);
      if (value !== null) write(writer, value, depth);
    };
  }
  const select = createBranchSelector(union);
  return (writer, value, depth) => {
    const index = select(value, writer.maxDepth);
    writer.writeInt(index < 0 ? reject() : index);
    branches[index]!(writer, unwrapBranch(union, index, value), depth);
  };
}
