import { roundToFloat, toLongMode } from '@avrokit/schema/internal/numbers';
import { type EnumPlan, mismatchError, type ScalarPlan } from '@avrokit/schema/internal/resolution';
import type { Read } from './read.js';

/** The ByteReader method that reads each type when no conversion is needed. */
const METHODS = {
  boolean: 'readBoolean',
  int: 'readInt',
  long: 'readLong',
  float: 'readFloat',
  double: 'readDouble',
  string: 'readString',
  bytes: 'readBytes',
} as const;

const BY_METHOD: Record<(typeof METHODS)[keyof typeof METHODS], Read> = {
  readBoolean: (reader) => reader.readBoolean(),
  readInt: (reader) => reader.readInt(),
  readLong: (reader) => reader.readLong(),
  readFloat: (reader) => reader.readFloat(),
  readDouble: (reader) => reader.readDouble(),
  readString: (reader) => reader.readString(),
  readBytes: (reader) => reader.readBytes(),
};

/**
 * Returns the ByteReader method that carries out a plan, or undefined if one call is not enough.
 */
export function methodFor({ writer, reader }: ScalarPlan): keyof typeof BY_METHOD | undefined {
  if (writer.type === 'null' || writer.type === 'fixed') return undefined;
  // Strings and bytes have the same encoding, so only the reader's type matters.
  if (reader.type === 'string' || reader.type === 'bytes') return METHODS[reader.type];
  const isExact =
    reader.type === 'long'
      ? reader.mode === 'auto'
      : reader.type === writer.type || (reader.type === 'double' && writer.type !== 'long');
  return isExact ? METHODS[writer.type] : undefined;
}

export function readScalar(plan: ScalarPlan): Read {
  const method = methodFor(plan);
  if (method) return BY_METHOD[method];
  const { writer } = plan;
  if (writer.type === 'null') return () => null;
  if (writer.type === 'fixed') return (reader) => reader.readFixed(writer.size);
  const convert = integerConversionFor(plan);
  return writer.type === 'int'
    ? (reader) => convert(reader.readInt())
    : (reader) => convert(reader.readLong());
}

/**
 * Returns the conversion for an int or long that is promoted, or read in a mode other than `auto`.
 */
export function integerConversionFor({
  reader,
}: ScalarPlan): (integer: number | bigint) => unknown {
  if (reader.type === 'long') return (integer) => toLongMode(integer, reader.mode);
  return reader.type === 'float' ? roundToFloat : Number;
}

export function readEnum({ symbols }: EnumPlan): Read {
  return (reader) => {
    const symbol = symbols[reader.readIndex(symbols.length)]!;
    if (typeof symbol !== 'string') throw mismatchError(symbol);
    return symbol;
  };
}
