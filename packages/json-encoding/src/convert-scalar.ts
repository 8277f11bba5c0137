import { AvroError, type Json, type SchemaNode } from '@avrokit/schema';
import { describeValue } from '@avrokit/schema/internal/errors';
import { bytesFromJson, numberFromJson } from '@avrokit/schema/internal/json';
import { symbolIndexesOf } from '@avrokit/schema/internal/model';
import { isFloat, isInt, isLong, roundToFloat, toLongMode } from '@avrokit/schema/internal/numbers';
import { type EnumPlan, mismatchError, type ScalarPlan } from '@avrokit/schema/internal/resolution';
import { expectationOf } from '@avrokit/schema/internal/values';
import type { BranchCost, Convert } from './convert-context.js';
import { ExactNumber, withPlainNumbers } from './exact-number.js';
import { shortestDecimalOf } from './print-scalar.js';

export function throwUnexpected(expected: SchemaNode | string, json: unknown): never {
  throw unexpectedJsonError(expected, json);
}

export function unexpectedJsonError(expected: SchemaNode | string, json: unknown): AvroError {
  const text = typeof expected === 'string' ? expected : expectationOf(expected, undefined);
  return new AvroError('INVALID_VALUE', `expected ${text}, got ${describeValue(json)}`);
}

/**
 * Converts a primitive or a fixed. While a union branch is being tried, the converter also records
 * whether a number had to be rounded.
 */
export function convertScalar(plan: ScalarPlan): Convert {
  const convert = promote(plan);
  const { type } = plan.writer;
  if (type !== 'float' && type !== 'double' && type !== 'long' && type !== 'int') return convert;
  return (json, _depth, { cost }) => {
    const value = convert(json);
    if (cost) recordCost(cost, type, json, value);
    return value;
  };
}

function recordCost(
  cost: BranchCost,
  type: 'float' | 'double' | 'long' | 'int',
  json: Json,
  value: unknown,
): void {
  const given = withPlainNumbers(json);
  if (typeof given === 'string') return;
  if (type === 'long' || type === 'int') {
    // A long written as 1e18 is more likely a double, if the union has one.
    if (given !== json && !Number.isSafeInteger(given)) cost.isAdapted = true;
    return;
  }
  // A fraction counts as an exact float if `encodeJson` would print the same digits for it.
  const isShortened = type === 'float' && !Number.isInteger(given);
  const isRounded = !Object.is(isShortened ? shortestDecimalOf(value as number) : value, given);
  if (isRounded && type === 'float') cost.rounding = 2;
  else if (isRounded || (json instanceof ExactNumber && !json.fitsDouble())) cost.rounding ||= 1;
}

function promote({ writer, reader }: ScalarPlan): (json: Json) => unknown {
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
      return (json) => (json === null ? json : throwUnexpected(schema, json));
    case 'boolean':
      return (json) => (typeof json === 'boolean' ? json : throwUnexpected(schema, json));
    case 'string':
      return (json) => (typeof json === 'string' ? json : throwUnexpected(schema, json));
    case 'int':
      return (json) =>
        isInt(json) ? json | 0 : Number(toExactInteger(json, 32) ?? throwUnexpected(schema, json));
    case 'long':
      return (json) =>
        isLong(json) ? json : (toExactInteger(json, 64) ?? throwUnexpected(schema, json));
    case 'float':
      return (json) => {
        const number = toNumber(json);
        return isFloat(number) ? Math.fround(number) : throwUnexpected(schema, json);
      };
    case 'double':
      return (json) => toNumber(json) ?? throwUnexpected(schema, json);
    case 'bytes':
      return (json) =>
        bytesFromJson(json) ?? throwUnexpected('bytes, as characters up to U+00FF', json);
    case 'fixed':
      return (json) => {
        const bytes = bytesFromJson(json);
        return bytes?.length === schema.size ? bytes : throwUnexpected(schema, json);
      };
  }
}

/** Reads an integer that is written as `1.0` or `1e18`, which Java also accepts. */
function toExactInteger(json: Json, bits: number): bigint | undefined {
  const integer = json instanceof ExactNumber ? json.toInteger() : undefined;
  return integer !== undefined && BigInt.asIntN(bits, integer) === integer ? integer : undefined;
}

/** An infinity may also be written as `1e999`, or as `"INF"`. */
function toNumber(json: Json): number | undefined {
  if (typeof json === 'number') return json;
  if (json instanceof ExactNumber) return Number(json.text);
  return json === 'INF' ? Infinity : json === '-INF' ? -Infinity : numberFromJson(json);
}

function decodeUtf8(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return throwUnexpected('valid UTF-8', bytes);
  }
}

export function convertEnum({ writer, symbols }: EnumPlan): Convert {
  const indexes = symbolIndexesOf(writer);
  return (json) => {
    const symbol = symbols[indexes.get(json) ?? throwUnexpected(writer, json)]!;
    if (typeof symbol !== 'string') throw mismatchError(symbol);
    return symbol;
  };
}
