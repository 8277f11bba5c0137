import type { ArraySchema, MapSchema } from '@avrokit/schema';
import { INT_RESERVE } from '../put-number.js';
import type { FunctionGenerator } from './function-generator.js';
import { generateText } from './scalars.js';
import { WRITE_INT } from './varints.js';

/** An array of numbers reserves space for this many items at a time. It must be a power of two. */
const NUMBERS_PER_RUN = 32;
const NUMBER_TYPES = ['boolean', 'int', 'long', 'float', 'double'];

/** Returns statements that validate and write the array in `x`. */
export function generateArray(
  generator: FunctionGenerator,
  { items }: ArraySchema,
  level: number,
): string {
  const array = generator.variable();
  const run = NUMBER_TYPES.includes(items.type) ? NUMBERS_PER_RUN : 1;
  generator.addBytes(INT_RESERVE + 1);
  return `if (!Array.isArray(x) || x.length >= 2 ** 31 || depth + ${level} >= w.maxDepth) ${generator.reject};
    const ${array} = x;
    {
      const count = x = ${array}.length;
      ${WRITE_INT}
      for (let i = 0; i < count; i++) {
        if ((i & ${run - 1}) === 0) { ${generator.reserve('p')} }
        x = ${array}[i];
        ${generator.repeated(run, () => generator.value(items, level + 1))}
      }
      if (count > 0) view.setUint8(p++, 0);
    }`;
}

/**
 * Returns statements that validate and write the map in `x`. Writing a key also reserves space for
 * its value.
 */
export function generateMap(
  generator: FunctionGenerator,
  { values }: MapSchema,
  level: number,
): string {
  const map = generator.variable();
  return `${generator.checkObject(level)}
    const ${map} = x;
    {
      let mark, count = 0;
      ${generator.onWriter('mark = w.beginCount()')}
      for (const key in ${map}) {
        if (!Object.prototype.hasOwnProperty.call(${map}, key)) continue;
        x = ${map}[key];
        ${generateText(generator, 'key')}
        ${generator.value(values, level + 1)}
        count++;
      }
      ${generator.onWriter('w.endCount(mark, count)')}
    }`;
}
