import { AvroError, type SchemaNode, standardLogicalTypes } from '@avrokit/schema';
import { bindLogicalType, formatUuid } from '@avrokit/schema/internal/logical';
import { toLongMode } from '@avrokit/schema/internal/numbers';
import * as arrow from 'apache-arrow';
import {
  bytesOf,
  type Get,
  intervalsOf,
  isBinary,
  isText,
  NANOS_PER_DAY,
  NANOS_PER_MILLISECOND,
  nanosPerUnitOf,
  numbersOf,
  textsOf,
  unscaledOf,
} from './arrow-values.js';

/** Any other number of bytes is passed on, for the conversion to refuse. */
const UUID_BYTES = 16;

const { DataType } = arrow;

const NANOS_PER_UNIT = new Map([
  ['date', NANOS_PER_DAY],
  ['millis', NANOS_PER_MILLISECOND],
  ['micros', 1000n],
  ['nanos', 1n],
]);

/**
 * Gives a column's values as those of an Avro type's base, or is undefined if the two types do not go
 * together. It throws where a value would change. Ranges, sizes and symbols are left to the encoder.
 */
export function scalarGetter(
  data: arrow.Data<arrow.DataType>,
  target: SchemaNode,
): Get | undefined {
  const { type } = data;
  const logical = bindLogicalType(target, standardLogicalTypes);
  const name = logical?.type.name;
  const toBase = (value: unknown): unknown => logical!.conversion.toBase(value);
  const isDecimal = name === 'decimal' || name === 'big-decimal';
  if (DataType.isBool(type)) {
    const bits = data.values as Uint8Array;
    return target.type === 'boolean'
      ? (index) => ((bits[(data.offset + index) >> 3]! >> ((data.offset + index) & 7)) & 1) === 1
      : undefined;
  }
  if (DataType.isDecimal(type))
    return isDecimal
      ? then(unscaledOf(data as arrow.Data<arrow.Decimal>), (unscaled) =>
          toBase(`${unscaled}e${-type.scale}`),
        )
      : undefined;
  if (DataType.isInt(type) || DataType.isFloat(type))
    return isDecimal
      ? then(numbersOf(data), (value) => toBase(`${value}`))
      : numberGetter(data, target);
  if (DataType.isDuration(type)) return logical ? undefined : durationGetter(data, type, target);
  if (DataType.isDate(type) || DataType.isTime(type) || DataType.isTimestamp(type))
    return name ? timeGetter(data, type, name) : numberGetter(data, target);
  if (DataType.isInterval(type)) {
    if (name !== 'duration') return undefined;
    return then(intervalsOf(data as arrow.Data<arrow.Interval>), ({ months, days, nanos }) =>
      toBase({
        months,
        days,
        milliseconds: Number(divideExactly(nanos, NANOS_PER_MILLISECOND, name)),
      }),
    );
  }
  if (isText(type) && logical)
    return logical.type.kind === 'string' ? then(textsOf(data), toBase) : undefined;
  if (isText(type) && (target.type === 'string' || target.type === 'enum')) return textsOf(data);
  if (!isText(type) && !isBinary(type)) return undefined;
  if (target.type === 'bytes' || (target.type === 'fixed' && isBinary(type))) return bytesOf(data);
  if (name === 'uuid')
    return then(bytesOf(data), (bytes) =>
      toBase(bytes.length === UUID_BYTES ? formatUuid(bytes) : bytes),
    );
  return target.type === 'string' ? textsOf(data) : undefined;
}

function then<Value>(get: Get<Value>, convert: (value: Value) => unknown): Get {
  return (index) => convert(get(index));
}

function numberGetter(data: arrow.Data<arrow.DataType>, { type }: SchemaNode): Get | undefined {
  if (type === 'int' || type === 'long') return numbersOf(data);
  if (type !== 'float' && type !== 'double') return undefined;
  return then(numbersOf(data), (value) => {
    const rounded = type === 'float' ? Math.fround(Number(value)) : Number(value);
    if (typeof value === 'bigint' ? BigInt(rounded) === value : Object.is(rounded, value))
      return rounded;
    throw new AvroError('INVALID_VALUE', `${value} does not fit a ${type} exactly`);
  });
}

/** A time goes only to a type of its own kind: an instant is no local time. */
function timeGetter(
  data: arrow.Data<arrow.DataType>,
  type: arrow.Date_ | arrow.Time | arrow.Timestamp,
  logicalType: string,
): Get | undefined {
  const kinds = DataType.isTimestamp(type)
    ? type.timezone
      ? ['timestamp']
      : ['local-timestamp']
    : DataType.isTime(type)
      ? ['time']
      : ['date', 'local-timestamp'];
  if (!kinds.includes(logicalType.replace(/-(millis|micros|nanos)$/, ''))) return undefined;
  return rescaled(
    data,
    nanosPerUnitOf(type),
    NANOS_PER_UNIT.get(logicalType.split('-').at(-1)!)!,
    logicalType,
  );
}

function durationGetter(
  data: arrow.Data<arrow.DataType>,
  type: arrow.Duration,
  target: SchemaNode,
): Get | undefined {
  const { arrowDurationUnit: name } = target.attributes;
  if (typeof name !== 'string') return numberGetter(data, target);
  const unit = arrow.TimeUnit[name.toUpperCase() as keyof typeof arrow.TimeUnit] as
    arrow.TimeUnit | undefined;
  return unit === undefined
    ? undefined
    : rescaled(data, nanosPerUnitOf(type), nanosPerUnitOf(new arrow.Duration(unit)), `a ${name}`);
}

/** From one unit to another, each given in nanoseconds. */
function rescaled(
  data: arrow.Data<arrow.DataType>,
  from: bigint,
  to: bigint,
  unitName: string,
): Get {
  if (from === to) return numbersOf(data);
  return then(numbersOf(data), (count) => {
    const converted = divideExactly(BigInt(count) * from, to, unitName);
    return toLongMode(converted, 'auto');
  });
}

function divideExactly(nanos: bigint, unit: bigint, unitName: string): bigint {
  if (nanos % unit === 0n) return nanos / unit;
  throw new AvroError('INVALID_VALUE', `a time of ${nanos} nanoseconds is finer than ${unitName}`);
}
