import {
  type Conversion,
  type Json,
  type LogicalType,
  standardLogicalTypes,
  timestampMillisAsText,
} from '@avrokit/schema';

/**
 * A decoded value that will only be printed or encoded again. It keeps its base value beside its
 * readable form.
 */
class StoredValue {
  constructor(
    readonly base: unknown,
    readonly value: unknown,
  ) {}
}

/**
 * The logical types for converting stored data to plain JSON and back. They can print two kinds of
 * value that the standard types reject: a timestamp outside the range of Date, and a decimal with
 * more digits than its precision.
 */
export const plainLogicalTypes: readonly LogicalType[] = [
  timestampMillisAsText,
  ...standardLogicalTypes,
].map((type: LogicalType) => (type.name === 'decimal' ? withStoredBase(type) : type));

function withStoredBase(type: LogicalType): LogicalType {
  return {
    ...type,
    bind(schema): Conversion | undefined {
      const conversion = type.bind(schema);
      return (
        conversion && {
          fromBase: (base) => new StoredValue(base, conversion.fromBase(base)),
          toBase: (value) => (value instanceof StoredValue ? value.base : conversion.toBase(value)),
          plain: {
            toJson: (stored) => (stored as StoredValue).value as Json,
            fromJson: (json) => json,
          },
        }
      );
    },
  };
}
