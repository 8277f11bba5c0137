import type { RecordSchema, SchemaNode } from '@avrokit/schema';
import { decimalShapeOf } from '@avrokit/schema/internal/logical';
import { labelOf, outermostNamedTypes } from '@avrokit/schema/internal/model';

/**
 * Formats a schema as the lines of a tree. Each record's fields are listed only once. If there are
 * more than `maxLines` lines, the last line says how many fields are left out.
 */
export function schemaTree(root: SchemaNode, maxLines: number): string[] {
  const lines = [nameOfType(root)];
  const opened = new Set<SchemaNode>();

  function addFields(type: SchemaNode, margin: string): void {
    const records = outermostNamedTypes(type).filter(
      (named): named is RecordSchema => named.type === 'record' && !opened.has(named),
    );
    for (const record of records) opened.add(record);
    const isAlone = outermostNamedTypes(type).length === 1;
    const members = records.flatMap((record) =>
      record.fields.map((field) => ({
        label: isAlone ? field.name : `${record.name}.${field.name}`,
        type: field.type,
      })),
    );
    for (const [index, member] of members.entries()) {
      const isLast = index === members.length - 1;
      lines.push(`${margin}${isLast ? '└' : '├'}─ ${member.label}: ${nameOfType(member.type)}`);
      addFields(member.type, margin + (isLast ? '   ' : '│  '));
    }
  }

  addFields(root, '');
  if (lines.length <= maxLines) return lines;
  return [
    ...lines.slice(0, maxLines - 1),
    `… and ${lines.length - maxLines + 1} more fields, which getschema prints`,
  ];
}

function nameOfType(schema: SchemaNode): string {
  const { logicalType } = schema.attributes;
  const decimal = decimalShapeOf(schema);
  if (decimal) return `decimal(${decimal.precision}, ${decimal.scale})`;
  if (typeof logicalType === 'string') return `${logicalType} (${schema.type})`;
  switch (schema.type) {
    case 'union':
      return schema.branches.map(nameOfType).join(' | ');
    case 'array':
      return `array<${nameOfType(schema.items)}>`;
    case 'map':
      return `map<${nameOfType(schema.values)}>`;
    case 'enum':
      return `${schema.fullName} {${schema.symbols.join(', ')}}`;
    case 'fixed':
      return `${schema.fullName} (${schema.size} bytes)`;
    default:
      return labelOf(schema);
  }
}
