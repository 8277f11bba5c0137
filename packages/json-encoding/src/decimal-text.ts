import type { SchemaNode } from '@avrokit/schema';
import { quote, warnWithHints } from '@avrokit/schema/internal/errors';
import type { Convert } from './convert-context.js';

const AMOUNT = /^[+-]?\d+(\.\d+)?$/;

/**
 * Adds a warning to the converter of a decimal. Avro's JSON writes a decimal as its bytes, with one
 * character for each byte, so `"19.99"` is valid and means 2114127281.21. Text with a decimal point
 * always causes the warning. Digits without a point cause it only if no earlier value of the field
 * was clearly bytes.
 */
export function withDecimalTextWarning(
  writer: SchemaNode,
  place: string,
  convert: Convert,
): Convert {
  const { logicalType } = writer.attributes;
  if (!place || logicalType !== 'decimal' || (writer.type !== 'bytes' && writer.type !== 'fixed'))
    return convert;
  let hasSeenBytes = false;
  return (json, depth, context) => {
    const amount = typeof json === 'string' && AMOUNT.exec(json);
    if (!amount) hasSeenBytes = true;
    else if (amount[1] || !hasSeenBytes) {
      const words = 'plain: true';
      warnWithHints(
        `decimal ${place}`,
        () =>
          `${place}: ${quote(amount[0])} is read as the bytes of a decimal, which is another amount; to read it as a number, pass ${words}`,
        { decimalAsText: words },
      );
    }
    return convert(json, depth, context);
  };
}
