import type { ScalarPlan } from '@avrokit/schema/internal/resolution';
import type { Program } from '../../engine/program.js';
import { ByteReader } from '../byte-reader.js';
import { copyBytes, viewBytes } from '../copy-bytes.js';
import { doubleAt, floatAt } from '../floats.js';
import { keyAt } from '../keys.js';
import type { Read } from '../read.js';
import { integerConversionFor, methodFor } from '../scalars.js';
import { textAlone, textInWindow } from '../text.js';
import { intAt, longAt } from '../varints.js';
import { BYTE_LOCALS, varintByBytes, varintByWords, WORD_LOCALS } from './varints.js';

/** Generated code only notices that bytes are bad. The other engine then finds out where and why. */
export const REJECT = 'throw new RangeError();';

/** How generated code takes its input: in words through a DataView, or byte by byte where there is none. */
export type Access = 'words' | 'bytes';

const readInt: Read = (reader) => reader.readInt();
const readLength: Read = (reader) => reader.readLength();
const readCount: Read = (reader) => reader.readBlockCount();
const readCountOfEmpty: Read = (reader) => reader.readBlockCount(true);

/**
 * Writes the statements that read Avro's primitives into a variable. A number may run past the end of the
 * bytes, which the last check of its function finds out.
 */
export class Primitives {
  /** Whether the statements so far keep a count in the reader, or call closures on common data. */
  needsReader = false;
  constructor(
    readonly program: Program,
    private readonly access: Access,
  ) {}

  /** What a function declares for these statements. */
  locals(): string {
    return this.access === 'words' ? WORD_LOCALS : BYTE_LOCALS;
  }

  scalar(target: string, plan: ScalarPlan): string {
    const { program } = this;
    const hasView = this.access === 'words';
    switch (methodFor(plan)) {
      case 'readBoolean':
        return `if ((x = b[p++]) > 1) ${REJECT} ${target} = x === 1;`;
      case 'readInt':
        return this.#varint(target, 'int');
      case 'readLong':
        return this.#varint(target, 'long');
      case 'readFloat':
        return `${target} = ${hasView ? 'view.getFloat32(p, true)' : `${program.refer(floatAt)}(b, p)`}; p += 4;`;
      case 'readDouble':
        return `${target} = ${hasView ? 'view.getFloat64(p, true)' : `${program.refer(doubleAt)}(b, p)`}; p += 8;`;
      case 'readString': {
        const text = hasView
          ? `${program.refer(textInWindow)}(r, b, view, p, x)`
          : `${program.refer(textAlone)}(r, b, p, x)`;
        return this.#count(readLength) + take(target, text);
      }
      case 'readBytes':
        return this.bytes(target, plan);
    }
    const { writer } = plan;
    if (writer.type === 'null') return `${target} = null;`;
    if (writer.type === 'fixed') return this.bytes(target, plan);
    const varint = this.#varint(target, writer.type === 'int' ? 'int' : 'long');
    return `${varint} ${target} = ${program.refer(integerConversionFor(plan))}(${target});`;
  }

  /** Reads `bytes` or a `fixed`. What `convert` makes of the expression for them may use their length, `x`. */
  bytes(
    target: string,
    { writer }: ScalarPlan,
    convert = (bytes: string): string => bytes,
  ): string {
    const { program } = this;
    const length = writer.type === 'fixed' ? `x = ${writer.size};` : this.#count(readLength);
    const bytes = `r.settings.copiesBytes ? ${program.refer(copyBytes)}(b, p, x) : ${program.refer(viewBytes)}(b, p, x)`;
    return length + take(target, convert(bytes));
  }

  key(target: string): string {
    return this.#count(readLength) + take(target, `${this.program.refer(keyAt)}(r, b, view, p, x)`);
  }

  /** Reads one of `count` indexes into `x`. */
  index(count: number): string {
    return `${this.#count(readInt)} if (x >>> 0 >= ${count}) ${REJECT}`;
  }

  /** Reads the number of items in a block of an array or map. */
  blockCount(target: string, areItemsEmpty: boolean): string {
    if (areItemsEmpty) return this.byClosure(target, readCountOfEmpty);
    return `${this.#count(readCount)} if (p + x > b.length) ${REJECT} ${target} = x;`;
  }

  /** Holds so many values that take no bytes to their limit. */
  emptyValues(count: number): string {
    if (count === 0) return '';
    this.needsReader = true;
    return `r.countEmptyValues(${count});`;
  }

  /** Leaves something to the other engine. It lies `level` levels below the function's own. */
  byClosure(target: string, read: Read, level = 0): string {
    this.needsReader = true;
    return this.rarely(target, read, level);
  }

  /** The same for what so seldom happens that a reader can be made for it alone. */
  rarely(target: string, read: Read, level = 0): string {
    const { program } = this;
    return `${target} = ${program.refer(runClosure)}(${program.refer(read)}, r, b, p, depth + ${level}); p = r.offset;`;
  }

  #varint(target: string, type: 'int' | 'long'): string {
    const otherwise = `${target} = ${this.program.refer(type === 'long' ? longAt : intAt)}(r, b, p); p = r.offset;`;
    if (this.program.isLarge) return otherwise;
    return (this.access === 'words' ? varintByWords : varintByBytes)(target, type, otherwise);
  }

  /** Reads a length, count or index into `x`. `read` is for one that is negative or takes more than two bytes. */
  #count(read: Read): string {
    return `if (((x = b[p]) & 0x81) === 0) { x >>= 1; p++; }
      else if ((x & 1) === 0 && (high = b[p + 1]) < 0x80) { x = (x & 0x7f) >> 1 | high << 6; p += 2; }
      else { ${this.rarely('x', read)} }`;
  }
}

/** Makes a value of the next `x` bytes, and moves past them. */
function take(target: string, expression: string): string {
  return `if (p + x > b.length) ${REJECT} ${target} = ${expression}; p += x;`;
}

/** A closure needs a reader of the bytes themselves, which the state of a short message is not. */
function runClosure(
  read: Read,
  state: ByteReader,
  bytes: Uint8Array,
  offset: number,
  depth: number,
): unknown {
  const reader = state.bytes === bytes ? state : new ByteReader(bytes);
  reader.offset = offset;
  reader.settings = state.settings;
  reader.emptyValues = state.emptyValues;
  const value = read(reader, depth);
  state.offset = reader.offset;
  state.emptyValues = reader.emptyValues;
  return value;
}
