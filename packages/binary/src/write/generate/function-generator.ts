import type { SchemaNode } from '@avrokit/schema';
import { inPlaceConversionOf } from '@avrokit/schema/internal/logical';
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
 * Generates one function of an encoder. In the generated code, `w` is the ByteWriter, `p` is the
 * position, and `x` is the next value to write. The function's value is nested `depth` levels deep.
 * A part of that value is nested `level` levels deeper.
 *
 * All of the function's values that have a bounded size fit in `free` bytes together. That many
 * bytes are reserved at the start, inside each loop, and after each value of unbounded size. No
 * number therefore needs a capacity check of its own.
 */
export class FunctionGenerator {
  readonly reject: string;
  #variables = 0;
  #freeBytes = 0;

  constructor(
    readonly program: Program,
    readonly inlining: Inlining,
  ) {
    this.reject = `${program.refer(reject)}()`;
  }

  /** Returns the name of the function that writes a schema. */
  functionFor(schema: SchemaNode): string {
    return this.define(schema, (generator) => `x = value;\n${generator.#inline(schema, 0)}`);
  }

  /** Defines another function and returns its name. Its statements must write `value`. */
  define(key: unknown, write: (generator: FunctionGenerator) => string): string {
    return this.program.define(key, 'w, p, value, depth', () => {
      const generator = new FunctionGenerator(this.program, this.inlining.fork());
      const statements = write(generator);
      return `const free = ${generator.#freeBytes};
        let view, size; ${VARINT_LOCALS}
        ${this.reserve('p')}
        ${statements}
        return p;`;
    });
  }

  /** Returns a name for a new variable. */
  variable(): string {
    return `v${this.#variables++}`;
  }

  /** Returns statements that validate and write `x`. */
  value(schema: SchemaNode, level: number): string {
    const isInlined = this.inlining.canInline(schema, fieldsOf(schema));
    return isInlined
      ? this.#inline(schema, level)
      : this.call(this.functionFor(schema), 'x', level);
  }

  /** Returns a call of another generated function, for a value that is nested at `level`. */
  call(name: string, value: string, level: number): string {
    return this.reserve(`${name}(w, p, ${value}, depth + ${level})`);
  }

  /** Wraps a call of a ByteWriter method, which uses the writer's own position instead of `p`. */
  onWriter(call: string): string {
    return `w.position = p; ${call}; ${this.reserve('w.position')}`;
  }

  /**
   * Rejects `x` unless it is an object within the depth limit. The inline test comes first because
   * V8 sees only one object shape here, but many in `isObject`.
   */
  checkObject(level: number): string {
    return `if (!(x?.constructor === Object || ${this.program.refer(isObject)}(x)) || depth + ${level} >= w.maxDepth) ${this.reject};`;
  }

  /**
   * Returns statements that reserve `free` bytes. The call is unconditional. Inside an `if`, it
   * would run only at the end of a slab, and V8 would deoptimise the function whenever another of
   * these calls ran for the first time.
   */
  reserve(position: string): string {
    return `p = w.reserveAt(${position}, free); view = w.view;`;
  }

  /** Adds to `free`, for a statement that writes up to `bytes` bytes. */
  addBytes(bytes: number): void {
    this.#freeBytes += bytes;
  }

  /** Generates statements that run `times` times before space is reserved again. */
  repeated(times: number, write: () => string): string {
    const before = this.#freeBytes;
    const statements = write();
    this.addBytes((times - 1) * (this.#freeBytes - before));
    return statements;
  }

  /** Generates alternatives of which only one will run, so only the largest adds to `free`. */
  alternatives(writes: (() => string)[]): string[] {
    const before = this.#freeBytes;
    let largest = before;
    const statements = writes.map((write) => {
      this.#freeBytes = before;
      const written = write();
      largest = Math.max(largest, this.#freeBytes);
      return written;
    });
    this.#freeBytes = largest;
    return statements;
  }

  #inline(schema: SchemaNode, level: number): string {
    this.inlining.add(schema, fieldsOf(schema));
    if (!schema.logical) return this.#base(schema, level);
    const { conversion } = schema.logical;
    const converted = `x = x === undefined ? ${this.reject} : ${this.program.refer(conversion)}.toBase(x);
      ${this.#base(schema, level)}`;
    const inPlace = inPlaceConversionOf(conversion, schema);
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

/** Returns how much code a type takes, counted in fields. Nested types are not included. */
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
