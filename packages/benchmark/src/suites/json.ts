import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { parseSchema } from '@avrokit/schema';
import { passOver, raceEach, sink, type Table } from '../measure.js';
import { assertSame, avscType } from '../rivals.js';
import { shapes } from '../shapes.js';

export async function run(): Promise<Table[]> {
  const workloads = shapes.map((shape) => {
    const schema = parseSchema(shape.definition);
    const type = avscType(shape.definition);
    const texts = shape.values.map((value) => type.toString(value));
    texts.forEach((text, i) => assertSame(decodeJson(schema, text), shape.values[i]));
    for (const value of shape.values)
      assertSame(decodeJson(schema, encodeJson(schema, value)), value);
    return { ...shape, schema, type, texts };
  });
  // V8 flattens a concatenated string only when something reads it, so that cost is included here.
  const flatten = (text: string): number => Buffer.byteLength(text);
  return [
    await raceEach('Encode JSON', workloads, ({ values, schema, type }) => ({
      avrokit: passOver(values, (value) => flatten(encodeJson(schema, value))),
      'avsc 5.7.9': passOver(values, (value) => flatten(type.toString(value))),
    })),
    await raceEach('Decode JSON', workloads, ({ texts, schema, type, use }) => ({
      avrokit: passOver(texts, (text) => use((sink.value = decodeJson(schema, text)) as never)),
      'avsc 5.7.9': passOver(texts, (text) => use((sink.value = type.fromString(text)) as never)),
    })),
  ];
}
