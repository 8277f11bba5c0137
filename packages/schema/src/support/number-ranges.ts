/** Whether a value fits Avro's `int`. */
export function isInt(value: unknown): value is number {
  return typeof value === 'number' && (value | 0) === value;
}

/**
 * Whether a value fits Avro's `long`. A number of magnitude 2^53 or more does not, because it may
 * have been rounded already. Such a value must be a bigint.
 */
export function isLong(value: unknown): value is number | bigint {
  return typeof value === 'bigint'
    ? BigInt.asIntN(64, value) === value
    : Number.isSafeInteger(value);
}

/** Whether a value fits Avro's `float`. Rounding is allowed, but overflow to infinity is not. */
export function isFloat(value: unknown): value is number {
  return (
    typeof value === 'number' && (Number.isFinite(Math.fround(value)) || !Number.isFinite(value))
  );
}
