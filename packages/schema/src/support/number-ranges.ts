/** Whether a value fits Avro's `int`. */
export function isInt(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

/** Whether a value fits Avro's `long`. A number past 2^53 does not: it may be rounded already. */
export function isLong(value: unknown): value is number | bigint {
  return typeof value === 'bigint'
    ? BigInt.asIntN(64, value) === value
    : Number.isSafeInteger(value);
}

/** Whether a value fits Avro's `float`: it may round, but not to infinity. */
export function isFloat(value: unknown): value is number {
  return (
    typeof value === 'number' && (Number.isFinite(Math.fround(value)) || !Number.isFinite(value))
  );
}
