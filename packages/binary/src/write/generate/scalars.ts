import type { EnumSchema, SchemaNode } from '@avrokit/schema';
import { isBytes } from '@avrokit/schema/internal/bytes';
import type { InPlace } from '@avrokit/schema/internal/logical';
import { symbolIndexesOf } from '@avrokit/schema/internal/model';
import { isFloat, isLong } from '@avrokit/schema/internal/numbers';
import { literal } from '../../engine/program.js';
import {
  INT_RESERVE,
  LARGE_FLOAT,
  LONG_RESERVE,
  putDouble,
  putFloat,
  putInt,
  putLong,
  putSafeLong,
} from '../put-number.js';
import { putText } from '../put-string.js';
import type { FunctionGenerator } from './function-generator.js';
import { WRITE_INT, WRITE_SAFE_LONG } from './varints.js';

type PutNumber = (view: DataView, at: number, value: number) => number;
type ScalarSchema = Exclude<SchemaNode, { type: 'array' | 'map' | 'record' | 'union' }>;

/** Up to this many symbols, a switch is faster than a lookup in a map. */
const MAX_SWITCHED_SYMBOLS = 8;

/** Returns statements that validate and write the scalar value in `x`. */
export function generateScalar(generator: FunctionGenerator, schema: ScalarSchema): string {
  const { program, reject } = generator;
  const checked = (test: string, write: string): string =>
    `if (${test}) { ${write} } else ${reject};`;
  const call = (put: PutNumber): string => `p = ${program.refer(put)}(view, p, x);`;
  /** The fallback for a rare number, such as a bigint or NaN, which is not worth inline code. */
  const orElse = (test: (value: unknown) => boolean, put: PutNumber): string =>
    `else ${checked(`${program.refer(test)}(x)`, call(put))}`;

  switch (schema.type) {
    case 'null':
      return checked('x === null', '');
    case 'boolean':
      generator.addBytes(1);
      return checked('typeof x === "boolean"', 'view.setUint8(p++, x ? 1 : 0);');
    case 'int':
      generator.addBytes(INT_RESERVE);
      return checked(
        'typeof x === "number" && (x | 0) === x',
        program.isLarge ? call(putInt) : WRITE_INT,
      );
    case 'long':
      generator.addBytes(LONG_RESERVE);
      return `if (Number.isSafeInteger(x)) { ${program.isLarge ? call(putSafeLong) : WRITE_SAFE_LONG} }
        ${orElse(isLong, putLong)}`;
    case 'float':
      generator.addBytes(4);
      return `if (typeof x === "number" && Math.abs(x) < ${LARGE_FLOAT}) { view.setFloat32(p, x, true); p += 4; }
        ${orElse(isFloat, putFloat)}`;
    case 'double':
      generator.addBytes(8);
      return `if (typeof x === "number" && x === x) { view.setFloat64(p, x, true); p += 8; }
        ${orElse(Number.isNaN, putDouble)}`;
    case 'string':
      return checked('typeof x === "string"', generateText(generator, 'x'));
    case 'bytes':
      return checked(`${program.refer(isBytes)}(x)`, 'p = w.putBytes(p, x, free); view = w.view;');
    case 'fixed':
      return checked(
        `${program.refer(isBytes)}(x) && x.length === ${schema.size}`,
        generator.onWriter('w.writeFixed(x)'),
      );
    case 'enum':
      return generateSymbol(generator, schema);
  }
}

/**
 * The generated code reads the string's length and passes it to `putText`. That is faster, because
 * each field sees only a few of V8's kinds of string.
 */
export function generateText({ program }: FunctionGenerator, text: string): string {
  return `p = ${program.refer(putText)}(w, p, ${text}, ${text}.length, free); view = w.view;`;
}

/** Writes the index of a branch or a symbol. */
export function generateIndex(generator: FunctionGenerator, index: number): string {
  const isOneByte = index < 0x40;
  generator.addBytes(isOneByte ? 1 : INT_RESERVE);
  return isOneByte
    ? `view.setUint8(p++, ${index << 1});`
    : `p = ${generator.program.refer(putInt)}(view, p, ${index});`;
}

/**
 * Lets a logical type write `x` directly into the output. `otherwise` is the fallback for a value
 * that the in-place conversion does not handle.
 */
export function generateInPlace(
  generator: FunctionGenerator,
  { put, size, maxBytes }: InPlace,
  otherwise: string,
): string {
  const hasLength = size === undefined;
  generator.addBytes(maxBytes + 1);
  return `size = ${generator.program.refer(put)}(x, w.bytes, ${hasLength ? 'p + 1' : 'p'});
    if (size >= 0) { ${hasLength ? 'view.setUint8(p++, size << 1);' : ''} p += size; } else { ${otherwise} }`;
}

function generateSymbol(generator: FunctionGenerator, schema: EnumSchema): string {
  const { program, reject } = generator;
  const indexes = symbolIndexesOf(schema);
  if (indexes.size > MAX_SWITCHED_SYMBOLS) {
    generator.addBytes(INT_RESERVE);
    return `x = ${program.refer(indexes)}.get(x) ?? ${reject}; ${WRITE_INT}`;
  }
  const cases = [...indexes].map(
    ([symbol, i]) => `case ${literal(symbol as string)}: ${generateIndex(generator, i)} break;`,
  );
  return `switch (x) { ${cases.join(' ')} default: ${reject}; }`;
}
