import type { Field, RecordSchema } from '@avrokit/schema';
import { getField, isInheritedName } from '@avrokit/schema/internal/objects';
import { fallbackOf, recordGuardOf } from '@avrokit/schema/internal/values';
import { literal, splitIntoParts } from '../../engine/program.js';
import type { FunctionGenerator } from './function-generator.js';

/** Returns statements that validate and write the record in `x`. */
export function generateRecord(
  generator: FunctionGenerator,
  schema: RecordSchema,
  level: number,
): string {
  const record = generator.variable();
  const parts = splitIntoParts(schema.fields);
  const writes = parts.map((fields) =>
    parts.length === 1
      ? writeFields(generator, record, fields, level + 1)
      : generator.call(definePart(generator, fields), record, level + 1),
  );
  return [
    generator.checkObject(level),
    guard(generator, schema),
    `const ${record} = x;`,
    ...writes,
  ].join('\n');
}

function definePart(generator: FunctionGenerator, fields: Field[]): string {
  return generator.define(fields, (partGenerator) => {
    partGenerator.inlining.add(fields, fields.length);
    return writeFields(partGenerator, 'value', fields, 0);
  });
}

function writeFields(
  generator: FunctionGenerator,
  record: string,
  fields: Field[],
  level: number,
): string {
  const { program } = generator;
  const writes = fields.map((field) => {
    const name = literal(field.name);
    const get = isInheritedName(field.name)
      ? `${program.refer(getField)}(${record}, ${name})`
      : `${record}[${name}]`;
    const fallback = fallbackOf(field);
    const fill = fallback ? ` if (x === undefined) x = ${program.refer(fallback)}();` : '';
    return `x = ${get};${fill}\n${generator.value(field.type, level)}`;
  });
  return writes.join('\n');
}

function guard({ program, reject }: FunctionGenerator, schema: RecordSchema): string {
  const isAllowed = recordGuardOf(schema);
  if (!isAllowed) return '';
  // A value that has the first field is not wrapped in a label. Testing for that field is cheaper
  // than calling the guard.
  const first = schema.unknownFields ? undefined : schema.fields[0]?.name;
  const precheck =
    first === undefined || isInheritedName(first) ? '' : `x[${literal(first)}] === undefined && `;
  return `if (${precheck}!${program.refer(isAllowed)}(x)) ${reject};`;
}
