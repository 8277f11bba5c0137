import assert from 'node:assert/strict';
import { createBinaryComparator } from '@avrokit/ordering';
import { parseSchema } from '@avrokit/schema';
import { passOver, raceEach, type Table } from '../measure.js';
import { avscType } from '../rivals.js';
import type { record } from '../sampling.js';
import { event, shapes } from '../shapes.js';

export async function run(): Promise<Table[]> {
  const workloads = shapes.map(({ name, definition, values }) => {
    const { fields } = definition as ReturnType<typeof record>;
    const ordered = {
      ...definition,
      fields: fields.map((field) =>
        name === event.name && field.name === 'tags' ? { ...field, order: 'ignore' } : field,
      ),
    };
    const compare = createBinaryComparator(parseSchema(ordered));
    const type = avscType(ordered);
    // Most pairs differ early. One in eight is equal, and is read to its end.
    const pairs = values.map(
      (value, i) => [type.toBuffer(value), type.toBuffer(values[i % 8 === 0 ? i : i - 1])] as const,
    );
    for (const [a, b] of pairs) assert.equal(compare(a, b), Math.sign(type.compareBuffers(a, b)));
    return { name, compare, type, pairs };
  });
  return [
    await raceEach('Compare encoded values', workloads, ({ compare, type, pairs }) => ({
      avrokit: passOver(pairs, (pair) => compare(pair[0], pair[1])),
      'avsc 5.7.9': passOver(pairs, (pair) => type.compareBuffers(pair[0], pair[1])),
    })),
  ];
}
