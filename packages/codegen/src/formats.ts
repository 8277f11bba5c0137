/**
 * Describes the formats of logical types for generated doc comments, because a TypeScript type such
 * as `string` or `number` does not show the format.
 */
import { type SchemaNode, standardLogicalTypes } from '@avrokit/schema';
import { bindLogicalType } from '@avrokit/schema/internal/logical';
import { childrenOf, isNamed } from '@avrokit/schema/internal/model';

const UNITS: Readonly<Record<string, { name: string; fraction: string }>> = {
  millis: { name: 'Milliseconds', fraction: '.123' },
  micros: { name: 'Microseconds', fraction: '.123456' },
  nanos: { name: 'Nanoseconds', fraction: '.123456789' },
};

/** Appends a line to a doc for each distinct format among the given types. */
export function withFormat(doc: string | undefined, types: readonly SchemaNode[]): string {
  return [doc?.trim(), ...new Set(types.map(formatOf))].filter(Boolean).join('\n');
}

/** Lists the unnamed types inside a field's type. Named types have their own doc comments. */
export function typesInField(type: SchemaNode): SchemaNode[] {
  return isNamed(type) ? [] : [type, ...childrenOf(type).flatMap(typesInField)];
}

function formatOf(schema: SchemaNode): string | undefined {
  const standard = bindLogicalType(schema, standardLogicalTypes)?.type;
  // The format of a custom logical type is unknown.
  if (!standard || (schema.logical && schema.logical.type !== standard)) return undefined;
  const [stored, readable] = describeFormats(standard.name, schema);
  return schema.logical ? readable : stored;
}

function describeFormats(
  name: string,
  { attributes }: SchemaNode,
): [stored?: string, readable?: string] {
  const unit = UNITS[name.split('-').at(-1)!];
  if (name === 'decimal') {
    const { precision, scale = 0 } = attributes as { precision: number; scale?: number };
    const example = scale === 0 ? '1' : `0.${'1'.padStart(Math.min(scale, 20), '0')}`;
    const what = `A decimal of up to ${precision} digits, ${scale} of them after the point`;
    return [
      `${what}, as the big-endian bytes of its unscaled value.`,
      `${what}, such as "${example}".`,
    ];
  }
  if (name === 'big-decimal')
    return ['The bytes of a big-decimal.', 'A decimal of any scale, such as "19.99".'];
  if (name === 'date') return ['Days since 1970-01-01.', 'A date, such as "2024-02-29".'];
  if (name === 'uuid')
    return ['A UUID.', 'A UUID, such as "123e4567-e89b-12d3-a456-426614174000".'];
  if (!unit) return [];
  const time = `23:59:59${unit.fraction}`;
  if (name.startsWith('time-'))
    return [`${unit.name} since midnight.`, `A time of day, such as "${time}".`];
  if (name.startsWith('local-'))
    return [
      `${unit.name} since 1970-01-01, in no time zone.`,
      `A local time, such as "2024-02-29T${time}".`,
    ];
  return [
    `${unit.name} since 1970-01-01, in UTC.`,
    name === 'timestamp-millis' ? undefined : `An instant, such as "2024-02-29T${time}Z".`,
  ];
}
