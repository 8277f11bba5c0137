import { createDecoder, createEncoder } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { passOver, raceEach, type Table } from '../measure.js';
import { assertSame } from '../rivals.js';
import type { record, Shape } from '../sampling.js';
import { shapes, wideRow } from '../shapes.js';

type Fields = ReturnType<typeof record>['fields'];

/** Returns passes that decode with a changed reader schema, and with the writer's own schema. */
function decoders(
  { definition, values }: Shape,
  change: (fields: Fields) => object[],
): Record<string, () => number> {
  const writerSchema = parseSchema(definition);
  const fields = change((definition as { fields: Fields }).fields) as {
    name: string;
    default?: unknown;
  }[];
  const decode = createDecoder(parseSchema({ ...definition, fields }), { writerSchema });
  const messages = values.map(createEncoder(writerSchema));
  values.forEach((value, i) => {
    const expected = fields.map((field) => [
      field.name,
      field.default ?? (value as Record<string, unknown>)[field.name],
    ]);
    assertSame(decode(messages[i]!), Object.fromEntries(expected));
  });
  return {
    avrokit: passOver(messages, decode),
    'plain decoding': passOver(messages, createDecoder(writerSchema)),
  };
}

export async function run(): Promise<Table[]> {
  const added = { name: 'source', type: 'string', default: 'unknown' };
  return [
    await raceEach('Decode with fields reordered and one added', shapes, (shape) =>
      decoders(shape, (fields) => [...fields.toReversed(), added]),
    ),
    await raceEach('Decode 2 of 30 fields', [wideRow(30)], (shape) =>
      decoders(shape, (fields) => [fields[5]!, fields[27]!]),
    ),
  ];
}
