import {
  type Conversion,
  type Json,
  type LogicalType,
  standardLogicalTypes,
  timestampMillisAsText,
} from '@avrokit/schema';

/** A value that was read and is only passed on: its base value, and its readable form. */
class Stored {
  constructor(
    readonly base: unknown,
    readonly value: unknown,
  ) {}
}

/**
 * The logical types for turning stored data into plain JSON and back. They print all that can be read: a time that no Date holds,
 * and a decimal with more digits than its precision, which the usual conversion would not take back.
 */
export const plainLogicalTypes: readonly LogicalType[] = [
  timestampMillisAsText,
  ...standardLogicalTypes,
].map((type: LogicalType) => (type.name === 'decimal' ? keepingBase(type) : type));

function keepingBase(type: LogicalType): LogicalType {
  return {
    ...type,
    bind(schema): Conversion | undefined {
      const conversion = type.bind(schema);
      return (
        conversion && {
          fromBase: (base) => new Stored(base, conversion.fromBase(base)),
          toBase: (value) => (value instanceof Stored ? value.base : conversion.toBase(value)),
          plain: { toJson: (stored) => (stored as Stored).value as Json, fromJson: (json) => json },
        }
      );
    },
  };
}
