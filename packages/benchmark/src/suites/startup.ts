import { decode, encode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { passOver, raceEach, type Table } from '../measure.js';
import { avscType } from '../rivals.js';
import type { record, Shape } from '../sampling.js';
import { shapes } from '../shapes.js';

let serial = 0;

/**
 * Returns a schema that V8 has not seen. V8 caches compiled code by its source, so a repeated
 * schema would make both libraries look faster than they are.
 */
function uniqueSchema({ definition, values }: Shape): { text: string; value: object } {
  const { fields } = definition as ReturnType<typeof record>;
  const name = `extra${serial++}`;
  return {
    text: JSON.stringify({ ...definition, fields: [...fields, { name, type: 'int' }] }),
    value: { ...values[0], [name]: 1 },
  };
}

export async function run(): Promise<Table[]> {
  return [
    await raceEach('Parse, compile and first value', shapes, (shape) => ({
      avrokit: passOver([shape], () => {
        const { text, value } = uniqueSchema(shape);
        const schema = parseSchema(text);
        return decode(schema, encode(schema, value));
      }),
      'avsc 5.7.9': passOver([shape], (): unknown => {
        const { text, value } = uniqueSchema(shape);
        const type = avscType(JSON.parse(text) as object);
        return type.fromBuffer(type.toBuffer(value));
      }),
    })),
  ];
}
