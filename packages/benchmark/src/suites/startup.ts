import { decode, encode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { over, raceEach, type Table } from '../measure.js';
import { avscType } from '../rivals.js';
import type { record, Shape } from '../sampling.js';
import { shapes } from '../shapes.js';

let serial = 0;

/** A schema that V8 has not seen: it caches compiled code by its text, which would flatter both sides. */
function novel({ definition, values }: Shape): { text: string; value: object } {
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
      avrokit: over([shape], () => {
        const { text, value } = novel(shape);
        const schema = parseSchema(text);
        return decode(schema, encode(schema, value));
      }),
      'avsc 5.7.9': over([shape], (): unknown => {
        const { text, value } = novel(shape);
        const type = avscType(JSON.parse(text) as object);
        return type.fromBuffer(type.toBuffer(value));
      }),
    })),
  ];
}
