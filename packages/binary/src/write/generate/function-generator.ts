import type { ArraySchema, EnumSchema, MapSchema, SchemaNode } from '@avrokit/schema';
import {
  type InPlace,
  inPlaceOf,
  isBytes,
  isFloat,
  isLong,
  isObject,
  symbolIndexesOf,
} from '@avrokit/schema/internal';
import { FIELDS_PER_LOOP, fieldsOfUnion, type Inlining } from '../../engine/inlining.js';
import { literal, type Program } from '../../engine/program.js';
import {
  INT_ROOM,
  LONG_ROOM,
  putDouble,
  putFloat,
  putInt,
  putLong,
  putSafeLong,
} from '../put-number.js';
import { putText } from '../put-string.js';
import { reject } from '../write.js';
import { generateRecord } from './records.js';
import { generateUnion } from './unions.js';
import { VARINT_LOCALS, WRITE_INT, WRITE_SAFE_LONG } from './varints.js';

type PutNumber = (view: DataView, at: number, value: number) => number;

/** Up to this many symbols, comparing with each beats a look-up. */
const MAX_SWITCHED_SYMBOLS = 8;

/** One comparison with this clears nearly every float, where the full check rounds it first. */
const LARGE_FLOAT = 3e38;

/** An array of numbers makes room for this many at a time. It is a power of two. */
const NUMBERS_PER_RUN = 32;
const NUMBER_TYPES = ['boolean', 'int', 'long', 'float', 'double'];

/**
 * Writes one function of an encoder. In the code, `w` is the ByteWriter, `p` the position and `x` the value that
 * comes next. The function's own value stands `depth` levels deep, and a part of it `level` more.
 *
 * All that is of a bounded size fits in `room` bytes together. So much is kept free at the start, in a
 * loop and after all that is unbounded, and so no number needs a check of its own.
 */
export class FunctionGenerator {
  readonly reject: string;
  #variables = 0;
  #room = 0;
  constructor(
    readonly program: Program,
    readonly inlining: Inlining,
  ) {
    this.reject = `${program.refer(reject)}()`;
  }

  /** The name of the function that writes a schema. */
  functionFor(schema: SchemaNode): string {
    return this.define(schema, (generator) => `x = value;\n${generator.#inline(schema, 0)}`);
  }

  /** Defines another function, whose statements write `value`, and gives its name. */
  define(key: unknown, write: (generator: FunctionGenerator) => string): string {
    return this.program.define(key, 'w, p, value, depth', () => {
      const generator = new FunctionGenerator(this.program, this.inlining.forAnother());
      const statements = write(generator);
      return `const room = ${generator.#room};
        let view, size; ${VARINT_LOCALS}
        ${makeRoom('p')}
        ${statements}
        return p;`;
    });
  }

  call(name: string, value: string, level: number): string {
    return makeRoom(`${name}(w, p, ${value}, depth + ${level})`);
  }

  /** Writes statements of which only one will run, so that they share their room. */
  alternatives(writes: (() => string)[]): string[] {
    const before = this.#room;
    let most = before;
    const statements = writes.map((write) => {
      this.#room = before;
      const written = write();
      most = Math.max(most, this.#room);
      return written;
    });
    this.#room = most;
    return statements;
  }

  /** A name for a new variable. */
  variable(): string {
    return `v${this.#variables++}`;
  }

  /** Statements that check and write `x`. */
  value(schema: SchemaNode, level: number): string {
    const isInlined = this.inlining.admits(schema, fieldsOf(schema));
    return isInlined
      ? this.#inline(schema, level)
      : this.call(this.functionFor(schema), 'x', level);
  }

  /** Writes the index of a branch or a symbol. */
  index(index: number): string {
    if (index < 0x40) return this.#bounded(1, `view.setUint8(p++, ${index << 1});`);
    return this.#bounded(INT_ROOM, `p = ${this.program.refer(putInt)}(view, p, ${index});`);
  }

  /** Refuses `x` unless it is an object that may be entered. V8 sees one shape here, and many in `isObject`. */
  checkObject(level: number): string {
    const test = `x?.constructor === Object || ${this.program.refer(isObject)}(x)`;
    return `if (!(${test}) || depth + ${level} >= w.maxDepth) ${this.reject};`;
  }

  #inline(schema: SchemaNode, level: number): string {
    this.inlining.take(schema, fieldsOf(schema));
    if (!schema.logical) return this.#base(schema, level);
    const { conversion } = schema.logical;
    const converted = `x = x === undefined ? ${this.reject} : ${this.program.refer(conversion)}.toBase(x);
      ${this.#base(schema, level)}`;
    const inPlace = inPlaceOf(conversion, schema);
    return inPlace ? this.#inPlace(inPlace, schema.type === 'bytes', converted) : converted;
  }

  #inPlace({ put, maxBytes }: InPlace, hasLength: boolean, otherwise: string): string {
    return this.#bounded(
      maxBytes + 1,
      `size = ${this.program.refer(put)}(x, w.bytes, ${hasLength ? 'p + 1' : 'p'});
      if (size >= 0) { ${hasLength ? 'view.setUint8(p++, size << 1);' : ''} p += size; } else { ${otherwise} }`,
    );
  }

  #base(schema: SchemaNode, level: number): string {
    const { program } = this;
    switch (schema.type) {
      case 'null':
        return this.#checked('x === null', '');
      case 'boolean':
        return this.#checked(
          'typeof x === "boolean"',
          this.#bounded(1, 'view.setUint8(p++, x ? 1 : 0);'),
        );
      case 'int':
        return this.#checked(
          'typeof x === "number" && (x | 0) === x',
          this.#bounded(INT_ROOM, this.#varint(WRITE_INT, putInt)),
        );
      case 'long':
        return this.#bounded(
          LONG_ROOM,
          `if (Number.isSafeInteger(x)) { ${this.#varint(WRITE_SAFE_LONG, putSafeLong)} } else ${this.#rare(isLong, putLong)}`,
        );
      case 'float':
        return this.#bounded(
          4,
          `if (typeof x === "number" && Math.abs(x) < ${LARGE_FLOAT}) { view.setFloat32(p, x, true); p += 4; } else ${this.#rare(isFloat, putFloat)}`,
        );
      case 'double':
        return this.#bounded(
          8,
          `if (typeof x === "number" && x === x) { view.setFloat64(p, x, true); p += 8; } else ${this.#rare(Number.isNaN, putDouble)}`,
        );
      case 'string':
        return this.#checked('typeof x === "string"', this.#text('x'));
      case 'bytes':
        return this.#checked(
          `${program.refer(isBytes)}(x)`,
          'p = w.putBytes(p, x, room); view = w.view;',
        );
      case 'fixed':
        return this.#checked(
          `${program.refer(isBytes)}(x) && x.length === ${schema.size}`,
          onWriter('w.writeFixed(x)'),
        );
      case 'enum':
        return this.#symbol(schema);
      case 'array':
        return this.#array(schema, level);
      case 'map':
        return this.#map(schema, level);
      case 'record':
        return generateRecord(this, schema, level);
      case 'union':
        return generateUnion(this, schema, level);
    }
  }

  #bounded(room: number, statements: string): string {
    this.#room += room;
    return statements;
  }

  #checked(test: string, statements: string): string {
    return `if (${test}) { ${statements} } else ${this.reject};`;
  }

  #varint(writtenOut: string, put: PutNumber): string {
    return this.program.isLarge ? `p = ${this.program.refer(put)}(view, p, x);` : writtenOut;
  }

  /** A number that is not worth statements of its own. */
  #rare(test: (value: unknown) => boolean, put: PutNumber): string {
    const { program } = this;
    return this.#checked(`${program.refer(test)}(x)`, `p = ${program.refer(put)}(view, p, x);`);
  }

  /** The length is read here: each field sees few kinds of string, so that is faster. */
  #text(text: string): string {
    return `p = ${this.program.refer(putText)}(w, p, ${text}, ${text}.length, room); view = w.view;`;
  }

  #symbol(schema: EnumSchema): string {
    const indexes = symbolIndexesOf(schema);
    if (indexes.size > MAX_SWITCHED_SYMBOLS) {
      return this.#bounded(
        INT_ROOM,
        `x = ${this.program.refer(indexes)}.get(x) ?? ${this.reject}; ${WRITE_INT}`,
      );
    }
    const cases = [...indexes].map(
      ([symbol, i]) => `case ${literal(symbol as string)}: ${this.index(i)} break;`,
    );
    return `switch (x) { ${cases.join(' ')} default: ${this.reject}; }`;
  }

  #array({ items }: ArraySchema, level: number): string {
    const array = this.variable();
    const run = NUMBER_TYPES.includes(items.type) ? NUMBERS_PER_RUN : 1;
    const roomBefore = this.#room;
    const writeItem = this.value(items, level + 1);
    this.#room += (run - 1) * (this.#room - roomBefore);
    const statements = `if (!Array.isArray(x) || x.length >= 2 ** 31 || depth + ${level} >= w.maxDepth) ${this.reject};
      const ${array} = x;
      {
        const count = x = ${array}.length;
        ${WRITE_INT}
        
        for (let i = 0; i < count; i++) {
          if ((i & ${run - 1}) === 0) { ${makeRoom('p')} }
          x = ${array}[i];
          ${writeItem}
        }
        if (count > 0) view.setUint8(p++, 0);
      }`;
    return this.#bounded(INT_ROOM + 1, statements);
  }

  #map({ values }: MapSchema, level: number): string {
    const map = this.variable();
    return `${this.checkObject(level)}
      const ${map} = x;
      {
        let mark, count = 0;
        ${onWriter('mark = w.beginCount()')}
        for (const key in ${map}) {
          if (!Object.prototype.hasOwnProperty.call(${map}, key)) continue;
          x = ${map}[key];
          ${this.#text('key')}
          ${this.value(values, level + 1)}
          count++;
        }
        ${onWriter('w.endCount(mark, count)')}
      }`;
  }
}

/**
 * The call is unconditional. Behind a test it would run only at the end of a slab, and V8 would
 * throw away the optimised function each time that one more such call ran for the first time.
 */
function makeRoom(position: string): string {
  return `p = w.roomAt(${position}, room); view = w.view;`;
}

/** A call that goes by the writer's own position. */
function onWriter(call: string): string {
  return `w.position = p; ${call}; ${makeRoom('w.position')}`;
}

/** How much code a type takes, counted in fields, without what is nested in it. */
function fieldsOf(schema: SchemaNode): number {
  switch (schema.type) {
    case 'record':
      return schema.fields.length + 1;
    case 'union':
      return fieldsOfUnion(
        schema.branches.length,
        schema.branches.some(({ type }) => type === 'null'),
      );
    case 'array':
    case 'map':
      return FIELDS_PER_LOOP;
    default:
      return 0;
  }
}
