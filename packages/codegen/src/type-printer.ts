import {
  type Field,
  type LogicalType,
  type NamedSchema,
  type SchemaNode,
  standardLogicalTypes,
  timestampMillisAsText,
  type UnionSchema,
} from '@avrokit/schema';
import { fallbackOf, isNamed, labelOf, stringifyJson } from '@avrokit/schema/internal';
import { docComment, propertyName, stringLiteral } from './syntax.js';

/** Whether a type is that of decoded values or that of values to encode. */
export type Side = 'value' | 'input';

const LONGS = { auto: 'number | bigint', bigint: 'bigint', number: 'number' };

/** Whether a named type has a second declaration, for input. */
export function hasInputType(schema: NamedSchema): boolean {
  return schema.type === 'record' || schema.logical !== undefined;
}

/** Writes the TypeScript for Avro types. It must agree with `Infer`, and tests hold it to that. */
export class TypePrinter {
  constructor(private readonly identifiers: ReadonlyMap<string, string>) {}

  /** A type as it is used: a named one by its name. */
  use(schema: SchemaNode, side: Side): string {
    if (!isNamed(schema)) return this.define(schema, side);
    return (
      this.identifiers.get(schema.fullName)! +
      (side === 'input' && hasInputType(schema) ? 'Input' : '')
    );
  }

  /** A type written out. */
  define(schema: SchemaNode, side: Side): string {
    if (schema.logical) return logicalType(schema, schema.logical.type, side);
    switch (schema.type) {
      case 'int':
      case 'float':
      case 'double':
        return 'number';
      case 'long':
        return LONGS[side === 'input' ? 'auto' : schema.mode];
      case 'bytes':
      case 'fixed':
        return 'Uint8Array';
      case 'enum':
        return schema.symbols.map(stringLiteral).join(' | ') || 'never';
      case 'array': {
        const items = this.use(schema.items, side);
        return `${side === 'input' ? 'readonly ' : ''}${items.includes(' ') ? `(${items})` : items}[]`;
      }
      case 'map':
        return `{ [key: string]: ${this.use(schema.values, side)} }`;
      case 'record':
        return this.object(schema.fields, side);
      case 'union':
        return this.#union(schema, side);
      default:
        return schema.type;
    }
  }

  object(fields: readonly Field[], side: Side, indent = ''): string {
    const members = fields.map((field) => {
      const name = propertyName(field.name) + (side === 'input' && fallbackOf(field) ? '?' : '');
      return `${docComment(field.doc, `${indent}  `)}${indent}  ${name}: ${this.use(field.type, side)};\n`;
    });
    return members.length > 0 ? `{\n${members.join('')}${indent}}` : '{}';
  }

  #union({ branches, wrapped }: UnionSchema, side: Side): string {
    const types = branches.map((branch) => {
      const type = this.use(branch, side);
      return wrapped && branch.type !== 'null'
        ? `{ ${propertyName(labelOf(branch))}: ${type} }`
        : type;
    });
    return [...new Set(types)].join(' | ') || 'never';
  }
}

function logicalType(schema: SchemaNode, type: LogicalType, side: Side): string {
  if (
    type === timestampMillisAsText ||
    (standardLogicalTypes as readonly LogicalType[]).includes(type)
  ) {
    if (type.kind !== 'string') return type.kind === 'date' ? 'Date' : 'avro.Duration';
    return side === 'input' && type.alsoAccepts ? 'string | Date' : 'string';
  }
  // Only the compiler knows the type of a user's own, so the generated code asks it.
  const size = schema.type === 'fixed' ? schema.size : undefined;
  const precision = schema.attributes.precision === undefined ? undefined : 1;
  const definition = stringifyJson({ type: schema.type, logicalType: type.name, size, precision });
  return `avro.Infer${side === 'input' ? 'Input' : ''}<${definition}, typeof options>`;
}
