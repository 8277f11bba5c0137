import type { SchemaNode } from '@avrokit/schema';
import { quote, warnWithHints } from '@avrokit/schema/internal/errors';
import type { Convert } from './reading.js';

const AMOUNT = /^[+-]?\d+(\.\d+)?$/;

/**
 * In Avro's JSON a decimal is its bytes, one character for each. So `"19.99"` is legal, and means
 * 2114127281.21. This warns of such a value, unless the field's earlier ones were plainly bytes.
 */
export function warningOfDecimalText(writer: SchemaNode, place: string, convert: Convert): Convert {
  const { logicalType } = writer.attributes;
  if (!place || logicalType !== 'decimal' || (writer.type !== 'bytes' && writer.type !== 'fixed'))
    return convert;
  let hasSeenBytes = false;
  return (json, depth, reading) => {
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
    return convert(json, depth, reading);
  };
}
