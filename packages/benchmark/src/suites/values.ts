import { over, type Pass, raceEach, sink, type Table, withHeadline } from '../measure.js';
import { type Serializer, serializersFor } from '../rivals.js';
import type { Shape } from '../sampling.js';
import { allShapes } from '../shapes.js';

/** Encoding and decoding, for some libraries on every shape. */
export async function bothWays(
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
      passes(({ values }, { encode }) => over(values, encode)),
    ),
    await raceEach(
      `Decode${suffix}`,
      workloads,
      passes(({ values, use }, { encode, decode }) =>
        over(
          values.map((value) => Buffer.from(encode(value))),
          (bytes) => use((sink.value = decode(bytes)) as never),
        ),
      ),
    ),
  ];
}

export async function run(): Promise<Table[]> {
  return (await bothWays('', serializersFor)).map((table) => {
    const againstAvsc = withHeadline(table, `${table.title}, x avsc 5.7.9`, ['avsc 5.7.9']);
    return withHeadline(againstAvsc, `${table.title}, x the best of avsc 5, avsc 6 and JSON`, [
      'avsc 5.7.9',
      'avsc 6',
      'JSON',
    ]);
  });
}
