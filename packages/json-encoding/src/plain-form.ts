import type { Conversion, SchemaNode } from '@avrokit/schema';

type PlainForm = NonNullable<Conversion['plain']>;

const AS_IT_IS: PlainForm = { toJson: (value) => value as string, fromJson: (json) => json };

/** How a type's logical values look in plain JSON, if not as its base type's do. */
export function plainFormOf({ logical }: SchemaNode): PlainForm | undefined {
  return logical?.conversion.plain ?? (logical?.type.kind === 'string' ? AS_IT_IS : undefined);
}
