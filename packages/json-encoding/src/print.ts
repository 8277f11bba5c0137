import {
  AvroError,
  type MapSchema,
  type RecordSchema,
  type SchemaNode,
  type UnionSchema,
} from '@avrokit/schema';
import { lazily } from '@avrokit/schema/internal/caches';
import { stringifyJson, stringifyNumber } from '@avrokit/schema/internal/json';
import { labelOf } from '@avrokit/schema/internal/model';
import { isFloat, isInt, isLong } from '@avrokit/schema/internal/numbers';
import { getField, isInheritedName, isObject } from '@avrokit/schema/internal/objects';
import {
  createBranchSelector,
  fallbackOf,
  hasShapeOf,
  nullIndexIfOptional,
  recordGuardOf,
  unwrapBranch,
} from '@avrokit/schema/internal/values';
import { NATIVE_ITEMS, printNatively, type ToNative } from './number-arrays.js';
import { plainFormOf } from './plain-form.js';
import { printBytes, printFloat, printString } from './print-scalar.js';

/** Validates and prints a value. `levels` is the number of levels of nesting still allowed. */
type Print = (value: unknown, levels: number) => string;

/**
 * A printer only detects that a value is invalid. `encodeJson` then validates the value to find the
 * path and the reason, so users see this message only if that validation passes.
 */
function reject(): never {
  throw new AvroError('INVALID_VALUE', 'the value changed while it was being encoded');
}

/** Turns a schema into a function that prints its values. */
export class PrintCompiler {
  readonly #records = new Map<RecordSchema, Print>();

  constructor(private readonly isPlain: boolean) {}

  compile(schema: SchemaNode): Print {
    const print = this.compileBase(schema);
    const conversion = schema.logical?.conversion;
    if (!conversion) return print;
    const plain = this.isPlain && plainFormOf(schema);
    return (value, levels) => {
      const base = value === undefined ? reject() : conversion.toBase(value);
      const text = print(base, levels);
      // Converting to the base type and back validates the value and normalizes its spelling.
      return plain ? stringifyJson(plain.toJson(conversion.fromBase(normalize(base)))) : text;
    };
  }

  /** Prints the values of a type as if it had no logical type. */
  compileBase(schema: SchemaNode): Print {
    switch (schema.type) {
      case 'null':
        return (value) => (value === null ? 'null' : reject());
      case 'boolean':
        return (value) => (value === true ? 'true' : value === false ? 'false' : reject());
      case 'int':
        return (value) => (isInt(value) ? `${value}` : reject());
      case 'long':
        return (value) => (isLong(value) ? `${value}` : reject());
      case 'float':
        return (value) => (isFloat(value) ? printFloat(value) : reject());
      case 'double':
        return (value) => (typeof value === 'number' ? stringifyNumber(value) : reject());
      case 'string':
        return (value) => (typeof value === 'string' ? printString(value) : reject());
      case 'bytes':
      case 'fixed':
        return (value) => (hasShapeOf(schema, value) ? printBytes(value as Uint8Array) : reject());
      case 'enum': {
        const texts = new Map<unknown, string>(schema.symbols.map((s) => [s, JSON.stringify(s)]));
        return (value) => texts.get(value) ?? reject();
      }
      case 'array':
        return printArray(
          this.compile(schema.items),
          schema.items.logical ? undefined : NATIVE_ITEMS[schema.items.type],
        );
      case 'map':
        return this.#compileMap(schema);
      case 'record':
        return this.#records.get(schema) ?? this.#compileRecord(schema);
      case 'union':
        return this.#compileUnion(schema);
    }
  }

  #compileMap({ values }: MapSchema): Print {
    const printValue = this.compile(values);
    return (map, levels) => {
      if (!isObject(map) || levels < 1) reject();
      let text = '';
      for (const key of Object.keys(map)) {
        text += `${text ? ',' : '{'}${printString(key)}:${printValue(map[key], levels - 1)}`;
      }
      return text ? `${text}}` : '{}';
    };
  }

  #compileRecord(schema: RecordSchema): Print {
    const guard = recordGuardOf(schema);
    const print: Print = (record, levels) => {
      if (!isObject(record) || levels < 1 || (guard && !guard(record))) reject();
      let text = '{';
      for (const { name, isInherited, prefix, fallback, print } of getFields()) {
        const value = isInherited ? getField(record, name) : record[name];
        text += prefix + print(value === undefined ? fallback() : value, levels - 1);
      }
      return `${text}}`;
    };
    this.#records.set(schema, print);
    const getFields = lazily(() =>
      schema.fields.map((field, index) => ({
        name: field.name,
        isInherited: isInheritedName(field.name),
        prefix: [index > 0 ? ',' : '', JSON.stringify(field.name), ':'].join(''),
        fallback: fallbackOf(field) ?? reject,
        print: this.compile(field.type),
      })),
    );
    return print;
  }

  #compileUnion(union: UnionSchema): Print {
    const nullIndex = nullIndexIfOptional(union);
    const select =
      nullIndex < 0
        ? createBranchSelector(union)
        : (value: unknown): number => (value === null ? nullIndex : 1 - nullIndex);
    const branches = union.branches.map((branch): Print => {
      const print = this.compile(branch);
      if (this.isPlain || branch.type === 'null') return print;
      const opening = `{${JSON.stringify(labelOf(branch))}:`;
      return (value, levels) => `${opening}${print(value, levels)}}`;
    });
    return (value, levels) => {
      const index = select(value, levels);
      return index < 0 ? reject() : branches[index]!(unwrapBranch(union, index, value), levels);
    };
  }
}

function printArray(printItem: Print, toNative: ToNative | undefined): Print {
  return (items, levels) => {
    if (!Array.isArray(items) || levels < 1) reject();
    const native = toNative && printNatively(items, toNative);
    if (native) return native;
    let text = '[';
    for (let i = 0; i < items.length; i++) {
      text += i > 0 ? `,${printItem(items[i], levels - 1)}` : printItem(items[i], levels - 1);
    }
    return `${text}]`;
  };
}

/** `fromBase` expects a number for every safe integer, but `toBase` may return any bigint. */
function normalize(base: unknown): unknown {
  return typeof base === 'bigint' && Number.isSafeInteger(Number(base)) ? Number(base) : base;
}
