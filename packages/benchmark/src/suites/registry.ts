import { createRegistry } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';
import type { Table } from '../measure.js';
import { assertSame, avrokit, type Serializer } from '../rivals.js';
import type { Shape } from '../sampling.js';
import { shapes } from '../shapes.js';
import { raceEncodeAndDecode } from './values.js';

export async function run(): Promise<Table[]> {
  const registry = createRegistry();
  const framed = new Map<Shape, Serializer>();
  for (const shape of shapes) {
    const { serialize } = await registry.createSerializer(parseSchema(shape.definition), {
      topic: shape.name,
    });
    const { deserialize, deserializeSync } = registry.createDeserializer();
    for (const value of shape.values) assertSame(await deserialize(serialize(value)), value);
    framed.set(shape, { encode: serialize, decode: deserializeSync });
  }
  return raceEncodeAndDecode(
    ' with Kafka framing',
    (shape) => ({
      avrokit: framed.get(shape)!,
      'no framing': avrokit(shape),
    }),
    shapes,
  );
}
