import type { SchemaNode } from '@avrokit/schema';
import { inPlaceOf } from '@avrokit/schema/internal/logical';
import { isObject } from '@avrokit/schema/internal/objects';
import { FIELDS_PER_LOOP, fieldsOfUnion, type Inlining } from '../../engine/inlining.js';
import type { Program } from '../../engine/program.js';
import { reject } from '../write.js';
import { generateArray, generateMap } from './collections.js';
import { generateRecord } from './records.js';
import { generateInPlace, generateScalar } from './scalars.js';
import { generateUnion } from './unions.js';
import { VARINT_LOCALS } from './varints.js';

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
        ${this.makeRoom('p')}
        ${statements}
        return p;`;
    });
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

  /** A call of another function, on a value at `level`. */
  call(name: string, value: string, level: number): string {
    return this.makeRoom(`${name}(w, p, ${value}, depth + ${level})`);
  }

  /** A call that goes by the writer's own position. */
  onWriter(call: string): string {
    return `w.position = p; ${call}; ${this.makeRoom('w.position')}`;
  }

  /** Refuses `x` unless it is an object that may be entered. V8 sees one shape here, and many in `isObject`. */
  checkObject(level: number): string {
    const test = `x?.constructor === Object || ${this.program.refer(isObject)}(x)`;
    return `if (!(${test}) || depth + ${level} >= w.maxDepth) ${this.reject};`;
  }

  /**
   * The call is unconditional. Behind a test it would run only at the end of a slab, and V8 would
   * throw away the optimised function each time that one more such call ran for the first time.
   */
  makeRoom(position: string): string {
    return `p = w.roomAt(${position}, room); view = w.view;`;
  }

  /** Adds to `room`, for a statement that writes up to so many bytes. */
  needRoom(bytes: number): void {
    this.#room += bytes;
  }

  /** Writes statements that run so many times before room is made again. */
  repeated(times: number, write: () => string): string {
    const before = this.#room;
    const statements = write();
    this.needRoom((times - 1) * (this.#room - before));
    return statements;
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

  #inline(schema: SchemaNode, level: number): string {
    this.inlining.take(schema, fieldsOf(schema));
    if (!schema.logical) return this.#base(schema, level);
    const { conversion } = schema.logical;
    const converted = `x = x === undefined ? ${this.reject} : ${this.program.refer(conversion)}.toBase(x);
      ${this.#base(schema, level)}`;
    const inPlace = inPlaceOf(conversion, schema);
    return inPlace ? generateInPlace(this, inPlace, converted) : converted;
  }

  #base(schema: SchemaNode, level: number): string {
    switch (schema.type) {
      case 'array':
        return generateArray(this, schema, level);
      case 'map':
        return generateMap(this, schema, level);
      case 'record':
        return generateRecord(this, schema, level);
      case 'union':
        return generateUnion(this, schema, level);
      default:
        return generateScalar(this, schema);
    }
  }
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
