import { setTimeout as sleep } from 'node:timers/promises';
import { runInThisContext } from 'node:vm';
import { decode, encode } from '@avrokit/binary';
import { createClient, createServer, memoryTransport } from '@avrokit/ipc-core';
import { parseSchema } from '@avrokit/schema';
import { formatInteger, type Pass, passOver, race, ratio, sink, type Table } from '../measure.js';
import { protocol } from '../rpc/protocol.js';
import { sample, times } from '../sampling.js';
import { order, small, wideRow } from '../shapes.js';

function roundTrips(definition: unknown, values: readonly unknown[]): Pass {
  const schema = parseSchema(definition);
  return passOver(values, (value) => decode(schema, encode(schema, value)));
}

/**
 * A baseline for the least work that any library does with a record: read each field, and create an
 * object from the fields.
 */
function copies(size: number): Pass {
  const values = wideRow(size).values.slice(0, 6000 / size);
  const members = Object.keys(values[0]!).map((name) => `${name}: row.${name}`);
  return passOver(
    values,
    runInThisContext(`(row) => ({ ${members.join()} })`) as (row: object) => object,
  );
}

const WORK: Record<string, [size: number, create: (size: number) => Pass]> = {
  'items in a value': [
    1000,
    (size) => roundTrips({ type: 'array', items: order.definition }, [sample(order.make, size)]),
  ],
  'characters in a string': [100_000, (size) => roundTrips('string', ['x'.repeat(size)])],
  'the same in Buffer alone': [
    100_000,
    (size) => passOver(['x'.repeat(size)], (text) => Buffer.from(text).toString()),
  ],
  'fields in a record': [
    30,
    (size) => {
      const { definition, values } = wideRow(size);
      // Wider records get fewer rows, so that the total size of the data stays the same.
      return roundTrips(definition, values.slice(0, 6000 / size));
    },
  ],
  'the same in a bare object literal': [30, copies],
  'fields to parse and compile': [
    30,
    (size) => {
      const { definition, values } = wideRow(size);
      return () => roundTrips(definition, values.slice(0, 1))();
    },
  ],
  'calls in flight': [
    32,
    (size) => {
      const client = createClient(
        protocol,
        memoryTransport(createServer(protocol, { echo: ({ user }) => user })),
      );
      return () =>
        Promise.all(times(size, () => client.call('echo', { user: small.values[0] }))).then(
          () => 1,
        );
    },
  ],
};

/**
 * Measures the memory that stays allocated after one huge value is encoded, decoded and dropped.
 */
async function retainedBytes(): Promise<number> {
  async function measure(): Promise<number> {
    gc!();
    // Buffers are freed on another thread.
    await sleep(200);
    gc!();
    return process.memoryUsage().arrayBuffers + process.memoryUsage().heapUsed;
  }
  const before = await measure();
  void roundTrips({ type: 'map', values: 'bytes' }, [{ huge: new Uint8Array(200e6) }])();
  sink.value = undefined;
  return Math.max(0, (await measure()) - before);
}

export async function run(): Promise<Table[]> {
  const rows = [];
  for (const [name, [size, create]] of Object.entries(WORK)) {
    const { a, b, c } = await race(
      { a: create(size), b: create(10 * size), c: create(100 * size) },
      100,
      5,
    );
    rows.push([`${name}, from ${formatInteger(size)}`, ratio(b / a), ratio(c / b)]);
  }
  const retained = [['200', ((await retainedBytes()) / 1e6).toFixed(1)]];
  return [
    {
      title: 'Growth in time at ten times the size',
      header: ['What grows', 'First tenfold', 'Second tenfold'],
      rows,
    },
    {
      title: 'Memory kept after one huge value',
      header: ['Value, MB', 'Kept, MB'],
      rows: retained,
    },
  ];
}
