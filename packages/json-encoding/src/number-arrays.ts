import type { SchemaNode } from '@avrokit/schema';
import { isFloat, isInt } from '@avrokit/schema/internal/numbers';
import { shortestDecimalOf } from './print-scalar.js';

/**
 * Returns the number for `JSON.stringify` to print. Returns NaN if the item is invalid, or if
 * `JSON.stringify` would print it wrongly.
 */
export type ToNative = (item: unknown) => number;

/** `JSON.stringify` prints a whole array of numbers in half the time of printing each item. */
export const NATIVE_ITEMS: Partial<Record<SchemaNode['type'], ToNative>> = {
  int: (item) => (isInt(item) ? item : NaN),
  long: (item) => (Number.isSafeInteger(item) ? (item as number) : NaN),
  float: (item) => (isFloat(item) ? printableOrNaN(shortestDecimalOf(Math.fround(item))) : NaN),
  double: printableOrNaN,
};

function printableOrNaN(item: unknown): number {
  return Number.isFinite(item) && !Object.is(item, -0) ? (item as number) : NaN;
}

export function printNatively(items: unknown[], toNative: ToNative): string | undefined {
  const numbers = new Array<number>(items.length);
  for (let i = 0; i < items.length; i++) {
    if (Number.isNaN((numbers[i] = toNative(items[i])))) return undefined;
  }
  return JSON.stringify(numbers);
}
