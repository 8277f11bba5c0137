import { AvroError, type Json, type SchemaNode } from '@avrokit/schema';
import {
  bytesFromJson,
  describeValue,
  type EnumPlan,
  expectationOf,
  isFloat,
  isInt,
  isLong,
  mismatchError,
  numberFromJson,
  roundToFloat,
  type ScalarPlan,
  symbolIndexesOf,
  toLongMode,
} from '@avrokit/schema/internal';
import { shortestDecimalOf } from './print-scalar.js';

/** Turns parsed JSON that stands `depth` levels deep into a value. */
export type Convert = (json: Json, depth: number, maxDepth: number) => unknown;

export function refuse(expected: SchemaNode | string, json: unknown): never {
  const text = typeof expected === 'string' ? expected : expectationOf(expected, undefined);
  throw new AvroError('INVALID_VALUE', `expected ${text}, got ${describeValue(json)}`);
}

export function convertScalar({ writer, reader }: ScalarPlan): Convert {
  const read = readAs(writer);
  if (reader.type === 'long') return (json) => toLongMode(read(json) as number, reader.mode);
  if (reader.type === writer.type) return read;
  switch (reader.type) {
    case 'float':
      return (json) => roundToFloat(read(json) as number);
    case 'bytes':
      return (json) => new TextEncoder().encode(read(json) as string);
    case 'string':
      return (json) => decodeUtf8(read(json) as Uint8Array);
    default:
      return (json) => Number(read(json));
  }
}

function readAs(schema: ScalarPlan['writer']): (json: Json) => unknown {
  switch (schema.type) {
    case 'null':
      return (json) => (json === null ? json : refuse(schema, json));
    case 'boolean':
      return (json) => (typeof json === 'boolean' ? json : refuse(schema, json));
    case 'string':
      return (json) => (typeof json === 'string' ? json : refuse(schema, json));
    case 'int':
      return (json) => (isInt(json) ? json | 0 : refuse(schema, json));
    case 'long':
      return (json) => (isLong(json) ? json : refuse(schema, json));
    case 'float':
      return (json) => {
        const number = finiteOrNamed(json);
        return isFloat(number) ? Math.fround(number) : refuse(schema, json);
      };
    case 'double':
      return (json) => finiteOrNamed(json) ?? refuse(schema, json);
    case 'bytes':
      return (json) => bytesFromJson(json) ?? refuse('bytes, as characters up to U+00FF', json);
    case 'fixed':
      return (json) => {
        const bytes = bytesFromJson(json);
        return bytes?.length === schema.size ? bytes : refuse(schema, json);
      };
  }
}

/** An infinity is written as a string. As a number, it is one like 1e999 that was too large. */
function finiteOrNamed(json: Json): number | undefined {
  return json === Infinity || json === -Infinity ? undefined : numberFromJson(json);
}

/** Converts a primitive or a fixed, and refuses a number that would be rounded. */
export function convertExactly(plan: ScalarPlan): Convert {
  const convert = convertScalar(plan);
  const { type } = plan.writer;
  if (type !== 'float' && type !== 'double') return convert;
  return (json, depth, maxDepth) => {
    const value = convert(json, depth, maxDepth) as number;
    // A fraction counts as exact if it is the text that we would print for the value.
    const shown = type === 'float' && !Number.isInteger(json) ? shortestDecimalOf(value) : value;
    return typeof json === 'string' || shown === json ? value : refuse(plan.writer, json);
  };
}

function decodeUtf8(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return refuse('valid UTF-8', bytes);
  }
}

export function convertEnum({ writer, symbols }: EnumPlan): Convert {
  const indexes = symbolIndexesOf(writer);
  return (json) => {
    const symbol = symbols[indexes.get(json) ?? refuse(writer, json)]!;
    if (typeof symbol !== 'string') throw mismatchError(symbol);
    return symbol;
  };
}
