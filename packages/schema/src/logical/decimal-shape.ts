import type { SchemaNode } from '../model/schema.js';
import { isInt } from '../support/number-ranges.js';

export interface DecimalShape {
  readonly precision: number;
  readonly scale: number;
}

/** Returns the precision and scale of a schema, or undefined if it is not a valid decimal. */
export function decimalShapeOf(schema: SchemaNode): DecimalShape | undefined {
  const { logicalType, precision, scale = 0 } = schema.attributes;
  if (logicalType !== 'decimal' || !isInt(precision) || !isInt(scale)) return undefined;
  if (precision < 1 || scale < 0 || scale > precision) return undefined;
  const fits =
    schema.type === 'fixed'
      ? precision <= (8 * schema.size - 1) * Math.log10(2)
      : schema.type === 'bytes';
  return fits ? { precision, scale } : undefined;
}
