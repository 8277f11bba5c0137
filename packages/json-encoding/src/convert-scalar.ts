import { AvroError, type Json, type SchemaNode } from '@avrokit/schema';
import { describeValue } from '@avrokit/schema/internal/errors';
import { bytesFromJson, numberFromJson } from '@avrokit/schema/internal/json';
import { symbolIndexesOf } from '@avrokit/schema/internal/model';
import { isFloat, isInt, isLong, roundToFloat, toLongMode } from '@avrokit/schema/internal/numbers';
import { type EnumPlan, mismatchError, type ScalarPlan } from '@avrokit/schema/internal/resolution';
import { expectationOf } from '@avrokit/schema/internal/values';
import { ExactNumber, withPlainNumbers } from './exact-number.js';
import { shortestDecimalOf } from './print-scalar.js';
import type { Convert, Tally } from './reading.js';

export function refuse(expected: SchemaNode | string, json: unknown): never {
  throw unexpectedJsonError(expected, json);
}

export function unexpectedJsonError(expected: SchemaNode | string, json: unknown): AvroError {
  const text = typeof expected === 'string' ? expected : expectationOf(expected, undefined);
  return new AvroError('INVALID_VALUE', `expected ${text}, got ${describeValue(json)}`);
}

/** Converts a primitive or a fixed. In a trial, it also notes a number that it rounds. */
export function convertScalar(plan: ScalarPlan): Convert {
  const convert = promote(plan);
  const { type } = plan.writer;
  if (type !== 'float' && type !== 'double' && type !== 'long' && type !== 'int') return convert;
  return (json, _depth, { tally }) => {
    const value = convert(json);
    if (tally) noteCost(tally, type, json, value);
    return value;
  };
}

function noteCost(
  tally: Tally,
  type: 'float' | 'double' | 'long' | 'int',
  json: Json,
  value: unknown,
): void {
  const given = withPlainNumbers(json);
  if (typeof given === 'string') return;
  if (type === 'long' || type === 'int') {
    // A long written as 1e18 is more likely a double, if the union has one.
    if (given !== json && !Number.isSafeInteger(given)) tally.isAdapted = true;
    return;
  }
  // A fraction counts as exact if it is the text that we would print for the value.
  const isShortened = type === 'float' && !Number.isInteger(given);
  const isRounded = !Object.is(isShortened ? shortestDecimalOf(value as number) : value, given);
  if (isRounded && type === 'float') tally.rounding = 2;
  else if (isRounded || (json instanceof ExactNumber && !json.fitsDouble())) tally.rounding ||= 1;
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
      return (json) => (json === null ? json : refuse(schema, json));
    case 'boolean':
      return (json) => (typeof json === 'boolean' ? json : refuse(schema, json));
    case 'string':
      return (json) => (typeof json === 'string' ? json : refuse(schema, json));
    case 'int':
      return (json) =>
        isInt(json) ? json | 0 : Number(integerIn(json, 32) ?? refuse(schema, json));
    case 'long':
      return (json) => (isLong(json) ? json : (integerIn(json, 64) ?? refuse(schema, json)));
    case 'float':
      return (json) => {
        const number = numberIn(json);
        return isFloat(number) ? Math.fround(number) : refuse(schema, json);
      };
    case 'double':
      return (json) => numberIn(json) ?? refuse(schema, json);
    case 'bytes':
      return (json) => bytesFromJson(json) ?? refuse('bytes, as characters up to U+00FF', json);
    case 'fixed':
      return (json) => {
        const bytes = bytesFromJson(json);
        return bytes?.length === schema.size ? bytes : refuse(schema, json);
      };
  }
}

/** Java also takes an integer that is written as `1.0` or `1e18`. */
function integerIn(json: Json, bits: number): bigint | undefined {
  const integer = json instanceof ExactNumber ? json.toInteger() : undefined;
  return integer !== undefined && BigInt.asIntN(bits, integer) === integer ? integer : undefined;
}

/** An infinity may also be written as `1e999`, or as `"INF"`. */
function numberIn(json: Json): number | undefined {
  if (typeof json === 'number') return json;
  if (json instanceof ExactNumber) return Number(json.text);
  return json === 'INF' ? Infinity : json === '-INF' ? -Infinity : numberFromJson(json);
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
