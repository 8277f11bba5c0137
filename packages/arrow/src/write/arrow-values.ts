/** Reads single values out of Arrow's buffers, exactly: Arrow's own getters round times, and pass over invalid UTF-8. */
import { toLongMode } from '@avrokit/schema/internal/numbers';
import * as arrow from 'apache-arrow';

export type Get<Value = unknown> = (index: number) => Value;

const { DataType, Type, TimeUnit, IntervalUnit } = arrow;

// By their ids, since the views and LargeList came in later releases of apache-arrow than the oldest that we take.
const LARGE_LIST = 21;
const BINARY_VIEW = 23;
const UTF8_VIEW = 24;

const isOneOf =
  (ids: readonly number[]) =>
  (type: arrow.DataType): boolean =>
    ids.includes(type.typeId);
export const isText = isOneOf([Type.Utf8, Type.LargeUtf8, UTF8_VIEW]);
export const isBinary = isOneOf([Type.Binary, Type.LargeBinary, Type.FixedSizeBinary, BINARY_VIEW]);
export const isList = isOneOf([Type.List, Type.FixedSizeList, LARGE_LIST]);
const isView = isOneOf([BINARY_VIEW, UTF8_VIEW]);

export const NANOS_PER_DAY = 86_400_000_000_000n;
export const NANOS_PER_MILLISECOND = 1_000_000n;

const NANOS_PER_UNIT = {
  [TimeUnit.SECOND]: 1_000_000_000n,
  [TimeUnit.MILLISECOND]: NANOS_PER_MILLISECOND,
  [TimeUnit.MICROSECOND]: 1000n,
  [TimeUnit.NANOSECOND]: 1n,
};

export function nanosPerUnitOf(
  type: arrow.Date_ | arrow.Time | arrow.Timestamp | arrow.Duration,
): bigint {
  if (!DataType.isDate(type)) return NANOS_PER_UNIT[type.unit];
  return type.unit === arrow.DateUnit.DAY ? NANOS_PER_DAY : NANOS_PER_MILLISECOND;
}

/** The number in each slot: an integer, a float, or a count of some unit of time. */
export function numbersOf({ type, values }: arrow.Data<arrow.DataType>): Get<number | bigint> {
  const numbers = values as ArrayLike<number | bigint>;
  if (DataType.isFloat(type) && type.precision === arrow.Precision.HALF)
    return (index) => arrow.util.uint16ToFloat64(numbers[index] as number);
  return (index) => {
    const value = numbers[index]!;
    return typeof value === 'bigint' ? toLongMode(value, 'auto') : value;
  };
}

export function unscaledOf(data: arrow.Data<arrow.Decimal>): Get<bigint> {
  const { values, type } = data;
  const words = type.bitWidth / 32;
  return (index) => {
    let value = 0n;
    for (let word = words - 1; word >= 0; word--)
      value = (value << 32n) | BigInt(values[index * words + word]!);
    return BigInt.asIntN(type.bitWidth, value);
  };
}

/** Where each list or run of bytes starts. The next one's start is its end. */
export function startsOf({ valueOffsets, stride }: arrow.Data): Get<number> {
  const offsets = valueOffsets as ArrayLike<number | bigint> | undefined;
  return offsets ? (index) => Number(offsets[index]) : (index) => index * stride;
}

export function bytesOf(data: arrow.Data<arrow.DataType>): Get<Uint8Array> {
  if (isView(data.type)) {
    const vector = new arrow.Vector([data.clone(new arrow.BinaryView())]);
    return (index) => vector.get(index)!;
  }
  const startOf = startsOf(data);
  return (index) => (data.values as Uint8Array).subarray(startOf(index), startOf(index + 1));
}

const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function textsOf(data: arrow.Data<arrow.DataType>): Get<string> {
  const bytesAt = bytesOf(data);
  return (index) => decoder.decode(bytesAt(index));
}

export function intervalsOf({
  type,
  values,
}: arrow.Data<arrow.Interval>): Get<{ months: number; days: number; nanos: bigint }> {
  return (index) => {
    if (type.unit === IntervalUnit.YEAR_MONTH)
      return { months: values[index]!, days: 0, nanos: 0n };
    if (type.unit === IntervalUnit.DAY_TIME)
      return {
        months: 0,
        days: values[2 * index]!,
        nanos: BigInt(values[2 * index + 1]!) * NANOS_PER_MILLISECOND,
      };
    const nanos = (BigInt(values[4 * index + 3]!) << 32n) | BigInt(values[4 * index + 2]! >>> 0);
    return { months: values[4 * index]!, days: values[4 * index + 1]!, nanos };
  };
}

/** Each of Arrow's types prints itself, though their common declaration does not say so. */
export function describeType(type: arrow.DataType): string {
  return (type as arrow.Null).toString();
}
