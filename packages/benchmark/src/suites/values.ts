import { type Pass, passOver, raceEach, sink, type Table, withHeadline } from '../measure.js';
import { type Serializer, serializersFor } from '../rivals.js';
import type { Shape } from '../sampling.js';
import { allShapes } from '../shapes.js';

/** Measures encoding and decoding of every shape with the given libraries. */
export async function raceEncodeAndDecode(
  suffix: string,
  serializersOf: (shape: Shape) => Record<string, Serializer>,
  list = allShapes,
): Promise<Table[]> {
  const workloads = list.map((shape) => ({
    ...shape,
    serializers: Object.entries(serializersOf(shape)),
  }));
  const passes =
    (make: (shape: Shape, serializer: Serializer) => Pass) =>
    (workload: (typeof workloads)[number]) =>
      Object.fromEntries(
        workload.serializers.map(([name, serializer]) => [name, make(workload, serializer)]),
      );
  return [
    await raceEach(
      `Encode${suffix}`,
      workloads,
      passes(({ values }, { encode }) => passOver(values, encode)),
    ),
    await raceEach(
      `Decode${suffix}`,
      workloads,
      passes(({ values, use }, { encode, decode }) =>
        passOver(
          values.map((value) => Buffer.from(encode(value))),
          (bytes) => use((sink.value = decode(bytes)) as never),
        ),
      ),
    ),
  ];
}

export async function run(): Promise<Table[]> {
  return (await raceEncodeAndDecode('', serializersFor)).map((table) => {
    const againstAvsc = withHeadline(table, `${table.title}, x avsc 5.7.9`, ['avsc 5.7.9']);
    return withHeadline(againstAvsc, `${table.title}, x the best of avsc 5, avsc 6 and JSON`, [
      'avsc 5.7.9',
      'avsc 6',
      'JSON',
    ]);
  });
}
