import type { Conversion, SchemaNode } from '@avrokit/schema';

type PlainForm = NonNullable<Conversion['plain']>;

const IDENTITY: PlainForm = { toJson: (value) => value as string, fromJson: (json) => json };

/**
 * Returns the conversion between a type's logical values and plain JSON. Returns undefined if plain
 * JSON uses the form of the base type.
 */
export function plainFormOf({ logical }: SchemaNode): PlainForm | undefined {
  return logical?.conversion.plain ?? (logical?.type.kind === 'string' ? IDENTITY : undefined);
}
