import { over, type Pass, raceEach, sink, type Table } from '../measure.js';
import { type Serializer, serializersFor } from '../rivals.js';
import { type Shape, shapes } from '../shapes.js';

/** Encoding and decoding, for some libraries on every shape. */
export async function bothWays(
  suffix: string,
  serializersOf: (shape: Shape) => Record<string, Serializer>,
): Promise<Table[]> {
  const workloads = shapes.map((shape) => ({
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

export function run(): Promise<Table[]> {
  return bothWays('', serializersFor);
}
