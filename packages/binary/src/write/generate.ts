import type {
  ArraySchema,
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
  symbolIndexesOf,
} from '@avrokit/schema/toolkit';
import { inParts, literal, Program } from '../engine/program.js';
import { nullIndexIfOptional } from './closures.js';
import { beginArray, bulkWriterFor, reject, type Write } from './leaves.js';

/** The fast engine: one function for each record, array and map, with its members inlined. */
export function generateWrite(schema: SchemaNode): Write {
  const program = new Program();
  const body = (): string => new WriteGenerator(program).value(schema);
  return program.link(program.define(program, 'w, x, depth', body));
}

/** In the code, `w` is the ByteWriter, `x` the value that comes next, and `depth` its depth. */
class WriteGenerator {
  private readonly reject: string;

  constructor(private readonly program: Program) {
    this.reject = `${program.refer(reject)}()`;
  }

  /** Statements that check and write `x`. */
  value(schema: SchemaNode): string {
    if (!schema.logical) return this.base(schema);
    const conversion = this.program.refer(schema.logical.conversion);
    return `x = x === undefined ? ${this.reject} : ${conversion}.toBase(x);\n${this.base(schema)}`;
  }

  private base(schema: SchemaNode): string {
    const { program } = this;
    switch (schema.type) {
      case 'null':
        return this.checked('x === null', '');
      case 'boolean':
        return this.checked('typeof x === "boolean"', 'w.writeBoolean(x)');
      case 'int':
        return this.checked('typeof x === "number" && (x | 0) === x', 'w.writeInt(x)');
      case 'long':
        return this.checked(`${program.refer(isLong)}(x)`, 'w.writeLong(x)');
      case 'float':
        return this.checked(`${program.refer(isFloat)}(x)`, 'w.writeFloat(x)');
      case 'double':
        return this.checked('typeof x === "number"', 'w.writeDouble(x)');
      case 'string':
        return this.checked('typeof x === "string"', 'w.writeString(x)');
      case 'bytes':
        return this.checked(`${program.refer(isBytes)}(x)`, 'w.writeBytes(x)');
      case 'fixed':
        return this.checked(
          `${program.refer(isBytes)}(x) && x.length === ${schema.size}`,
          'w.writeFixed(x)',
        );
      case 'enum':
        return `w.writeInt(${program.refer(symbolIndexesOf(schema))}.get(x) ?? ${this.reject});`;
      case 'array': {
        const bulk = bulkWriterFor(schema);
        if (bulk) return `${program.refer(bulk)}(w, x, depth);`;
        return this.nested(schema, () => this.array(schema));
      }
      case 'map':
        return this.nested(schema, () => this.map(schema));
      case 'record':
        return this.nested(schema, () => this.record(schema));
      case 'union':
        return this.union(schema);
    }
  }

  private checked(test: string, write: string): string {
    return `if (${test}) ${write}; else ${this.reject};`;
  }

  private nested(key: unknown, body: () => string, argument = 'x'): string {
    const name = this.program.define(key, 'w, value, depth', () => `let x;\n${body()}`);
    return `${name}(w, ${argument}, depth);`;
  }

  /** The first test is that of `isObject`, repeated here, where V8 sees just one shape of value. */
  private enterObject(): string {
    const test = `value?.constructor === Object || ${this.program.refer(isObject)}(value)`;
    return `if (!(${test}) || depth++ >= w.maxDepth) ${this.reject};`;
  }

  private array({ items }: ArraySchema): string {
    return `const count = ${this.program.refer(beginArray)}(w, value, depth++);
      for (let i = 0; i < count; i++) {
        x = value[i];
        ${this.value(items)}
      }
      if (count > 0) w.writeInt(0);`;
  }

  private map({ values }: MapSchema): string {
    return `${this.enterObject()}
      const mark = w.beginCount();
      let count = 0;
      for (const key in value) {
        if (!Object.prototype.hasOwnProperty.call(value, key)) continue;
        x = value[key];
        w.writeString(key);
        ${this.value(values)}
        count++;
      }
      w.endCount(mark, count);`;
  }

  private record({ fields }: RecordSchema): string {
    const write = (part: Field[]): string => part.map((field) => this.field(field)).join('\n');
    const parts = inParts(fields);
    const code = parts.map((part) =>
      parts.length === 1 ? write(part) : this.nested(part, () => write(part), 'value'),
    );
    return `${this.enterObject()}\n${code.join('\n')}`;
  }

  private field(field: Field): string {
    const name = literal(field.name);
    const get = isInheritedName(field.name)
      ? `${this.program.refer(getField)}(value, ${name})`
      : `value[${name}]`;
    const fallback = fallbackOf(field);
    const fill = fallback ? ` if (x === undefined) x = ${this.program.refer(fallback)}();` : '';
    return `x = ${get};${fill}\n${this.value(field.type)}`;
  }

  private union(union: UnionSchema): string {
    const nullIndex = nullIndexIfOptional(union);
    if (nullIndex >= 0) {
      const other = 1 - nullIndex;
      return `if (x === null) w.writeInt(${nullIndex});
        else { w.writeInt(${other}); ${this.value(union.branches[other]!)} }`;
    }
    const cases = union.branches.map((branch, i) => {
      const unwrap =
        union.wrapped && branch.type !== 'null' ? `x = x[${literal(labelOf(branch))}];` : '';
      return `case ${i}: w.writeInt(${i}); ${unwrap} ${this.value(branch)} break;`;
    });
    return `switch (${this.program.refer(createBranchSelector(union))}(x, w.maxDepth)) {
      ${cases.join('\n')}
      default: ${this.reject};
    }`;
  }
}
