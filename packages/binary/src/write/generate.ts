import type {
  ArraySchema,
  EnumSchema,
  Field,
  MapSchema,
  RecordSchema,
  SchemaNode,
  UnionSchema,
} from '@avrokit/schema';
import {
  createBranchSelector,
  fallbackOf,
  getField,
  isBytes,
  isFloat,
  isInheritedName,
  isLong,
  isObject,
  labelOf,
  nullIndexIfOptional,
  recordGuardOf,
  symbolIndexesOf,
} from '@avrokit/schema/internal';
import { inParts, literal, Program } from '../engine/program.js';
import { bulkWriterFor } from './arrays.js';
import {
  INT_ROOM,
  LONG_ROOM,
  putDouble,
  putFloat,
  putInt,
  putLong,
  putSafeLong,
} from './put-number.js';
import { reject, type Write } from './write.js';

/** Up to this many symbols, comparing with each beats a look-up. */
const MAX_SWITCHED_SYMBOLS = 8;

const ROOM: Partial<Record<SchemaNode['type'], number>> = {
  boolean: 1,
  int: INT_ROOM,
  enum: INT_ROOM,
  long: LONG_ROOM,
  float: 4,
  double: 8,
};

/** The room that the statements for a type take for granted. Types of any size make their own. */
function roomFor(schema: SchemaNode): number {
  return schema.type === 'union' ? INT_ROOM + LONG_ROOM : (ROOM[schema.type] ?? 0);
}

function isBounded(schema: SchemaNode): boolean {
  return schema.type === 'union'
    ? schema.branches.every(isBounded)
    : schema.type === 'null' || schema.type in ROOM;
}

/** The fast engine: one function for each record, array and map, with its members inlined. */
export function generateWrite(schema: SchemaNode): Write {
  const program = new Program();
  const body = (): string =>
    `let p = w.position;\nx = value;\n${new WriteGenerator(program).value(schema)}\nw.position = p;`;
  return program.link(program.define(program, 'w, value, depth', body));
}

/**
 * In the code, `w` is the ByteWriter, `x` the value that comes next, and `depth` its depth. The position is
 * in `p`, which each function takes and returns: a field of the writer would be stored and loaded for every value.
 */
class WriteGenerator {
  readonly #reject: string;

  constructor(private readonly program: Program) {
    this.#reject = `${program.refer(reject)}()`;
  }

  /** Statements that check and write `x`. */
  value(schema: SchemaNode): string {
    return this.#reserve(roomFor(schema)) + this.#converted(schema);
  }

  /**
   * The call is unconditional. Behind a test it would run only at the end of a slab, and V8 would
   * throw away the optimised function each time that one more such call ran for the first time.
   */
  #reserve(room: number): string {
    return room > 0 ? `p = w.roomAt(p, ${room});\n` : '';
  }

  #put(put: (view: DataView, at: number, value: number) => number, value = 'x'): string {
    return `p = ${this.program.refer(put)}(w.view, p, ${value})`;
  }

  /** A call that goes by the writer's own position. */
  #onWriter(call: string): string {
    return `(w.position = p, ${call}, p = w.position)`;
  }

  #index(index: number): string {
    return `${index < 0x40 ? `w.bytes[p++] = ${index << 1}` : this.#put(putInt, `${index}`)};`;
  }

  /** Statements that check and write `x`, for which the caller has made room. */
  #converted(schema: SchemaNode): string {
    if (!schema.logical) return this.#base(schema);
    const conversion = this.program.refer(schema.logical.conversion);
    return `x = x === undefined ? ${this.#reject} : ${conversion}.toBase(x);\n${this.#base(schema)}`;
  }

  #base(schema: SchemaNode): string {
    const { program } = this;
    switch (schema.type) {
      case 'null':
        return this.#checked('x === null', '');
      case 'boolean':
        return this.#checked('typeof x === "boolean"', 'w.bytes[p++] = x ? 1 : 0');
      case 'int':
        return this.#checked('typeof x === "number" && (x | 0) === x', this.#put(putInt));
      case 'long':
        return `if (Number.isSafeInteger(x)) ${this.#put(putSafeLong)};
 else ${this.#checked(`${program.refer(isLong)}(x)`, this.#put(putLong))}`;
      case 'float':
        return this.#checked(`${program.refer(isFloat)}(x)`, this.#put(putFloat));
      case 'double':
        // Passing a double to a function that is not inlined would box it.
        return `if (typeof x === "number" && x === x) { w.view.setFloat64(p, x, true); p += 8; }
 else ${this.#checked('typeof x === "number"', this.#put(putDouble))}`;
      case 'string':
        return this.#checked('typeof x === "string"', 'p = w.putText(p, x, x.length)');
      case 'bytes':
        return this.#checked(`${program.refer(isBytes)}(x)`, this.#onWriter('w.writeBytes(x)'));
      case 'fixed':
        return this.#checked(
          `${program.refer(isBytes)}(x) && x.length === ${schema.size}`,
          this.#onWriter('w.writeFixed(x)'),
        );
      case 'enum':
        return this.#symbol(schema);
      case 'array': {
        const bulk = bulkWriterFor(schema);
        if (bulk) return `${this.#onWriter(`${program.refer(bulk)}(w, x, depth)`)};`;
        return this.#nested(schema, () => this.#array(schema));
      }
      case 'map':
        return this.#nested(schema, () => this.#map(schema));
      case 'record':
        return this.#nested(schema, () => this.#record(schema));
      case 'union':
        return this.#union(schema);
    }
  }

  #symbol(schema: EnumSchema): string {
    const indexes = symbolIndexesOf(schema);
    if (indexes.size > MAX_SWITCHED_SYMBOLS) {
      return `${this.#put(putInt, `${this.program.refer(indexes)}.get(x) ?? ${this.#reject}`)};`;
    }
    const cases = [...indexes].map(
      ([symbol, i]) => `case ${literal(symbol as string)}: ${this.#index(i)} break;`,
    );
    return `switch (x) { ${cases.join(' ')} default: ${this.#reject}; }`;
  }

  #checked(test: string, write: string): string {
    return `if (${test}) ${write}; else ${this.#reject};`;
  }

  #nested(key: unknown, body: () => string, argument = 'x'): string {
    const name = this.program.define(key, 'w, p, value, depth', () => `${body()}\nreturn p;`);
    return `p = ${name}(w, p, ${argument}, depth);`;
  }

  /** The first test is that of `isObject`, repeated here, where V8 sees just one shape of value. */
  #enterObject(): string {
    const test = `value?.constructor === Object || ${this.program.refer(isObject)}(value)`;
    return `if (!(${test}) || depth++ >= w.maxDepth) ${this.#reject};`;
  }

  #array({ items }: ArraySchema): string {
    return `if (!Array.isArray(value) || value.length >= 2 ** 31 || depth++ >= w.maxDepth) ${this.#reject};
      const count = value.length;
      ${this.#reserve(INT_ROOM)}${this.#put(putInt, 'count')};
      if (count === 0) return p;
      for (let i = 0; i < count; i++) {
        x = value[i];
        ${this.value(items)}
      }
      ${this.#reserve(1)}w.bytes[p++] = 0;`;
  }

  #map({ values }: MapSchema): string {
    return `${this.#enterObject()}
      let mark, count = 0;
      ${this.#onWriter('mark = w.beginCount()')};
      for (const key in value) {
        if (!Object.prototype.hasOwnProperty.call(value, key)) continue;
        x = value[key];
        p = w.putText(p, key, key.length);
        ${this.value(values)}
        count++;
      }
      ${this.#onWriter('w.endCount(mark, count)')};`;
  }

  #record(record: RecordSchema): string {
    const write = (part: Field[]): string => this.#fields(part);
    const parts = inParts(record.fields);
    const code = parts.map((part) =>
      parts.length === 1 ? write(part) : this.#nested(part, () => write(part), 'value'),
    );
    return [this.#enterObject(), this.#guard(record), ...code].join('\n');
  }

  #guard(record: RecordSchema): string {
    const guard = recordGuardOf(record);
    if (!guard) return '';
    // A value that has the first field has no label around it, and that is cheaper to find out.
    const first = record.unknownFields ? undefined : record.fields[0]?.name;
    const suspect =
      first === undefined || isInheritedName(first)
        ? ''
        : `value[${literal(first)}] === undefined && `;
    return `if (${suspect}!${this.program.refer(guard)}(value)) ${this.#reject};`;
  }

  /** Makes room once for each run of fields, up to and with one of any size. */
  #fields(fields: Field[]): string {
    let code = '';
    let run = '';
    let room = 0;
    for (const field of fields) {
      run += `${this.#field(field)}\n`;
      room += roomFor(field.type);
      if (isBounded(field.type)) continue;
      code += this.#reserve(room) + run;
      run = '';
      room = 0;
    }
    return code + this.#reserve(room) + run;
  }

  #field(field: Field): string {
    const name = literal(field.name);
    const get = isInheritedName(field.name)
      ? `${this.program.refer(getField)}(value, ${name})`
      : `value[${name}]`;
    const fallback = fallbackOf(field);
    const fill = fallback ? ` if (x === undefined) x = ${this.program.refer(fallback)}();` : '';
    return `x = ${get};${fill}\n${this.#converted(field.type)}`;
  }

  #union(union: UnionSchema): string {
    const nullIndex = nullIndexIfOptional(union);
    if (nullIndex >= 0) {
      const other = 1 - nullIndex;
      return `if (x === null) ${this.#index(nullIndex)}
        else { ${this.#index(other)} ${this.#converted(union.branches[other]!)} }`;
    }
    const cases = union.branches.map((branch, i) => {
      const unwrap =
        union.wrapped && branch.type !== 'null'
          ? `x = x[${literal(union.tagged ? 'value' : labelOf(branch))}];`
          : '';
      return `case ${i}: ${this.#index(i)} ${unwrap} ${this.#converted(branch)} break;`;
    });
    return `switch (${this.program.refer(createBranchSelector(union))}(x, w.maxDepth)) {
      ${cases.join('\n')}
      default: ${this.#reject};
    }`;
  }
}
