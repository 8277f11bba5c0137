import assert from 'node:assert/strict';
import { join } from 'node:path';
import { readArrow } from '@avrokit/arrow';
import { fileSource } from '@avrokit/container/node';
import { type Pass, race, ratioTable, type Table, withHeadline } from '../measure.js';
import { installPolars } from '../polars.js';
import { writeSample } from '../sampling.js';
import { order, payment, small, wideRow } from '../shapes.js';

const FILE_BYTES = 24_000_000;

/** Polars cannot read maps, or unions of records. */
const WORKLOADS = [small, wideRow(60), payment, order];

export async function run(folder: string): Promise<Table[]> {
  const polars = installPolars(folder);
  const path = join(folder, 'columns.avro');
  const results = new Map<string, Record<string, number>>();
  for (const shape of WORKLOADS) {
    const count = await writeSample(shape, FILE_BYTES, path);
    const counting =
      (read: () => number | Promise<number>): Pass =>
      async () => {
        assert.equal(await read(), count);
        return count;
      };
    const passes = {
      avrokit: counting(
        async () => (await (await readArrow(await fileSource(path))).toTable()).numRows,
      ),
      'Polars 0.25.2': counting(() => polars.readAvro(path).height),
    };
    results.set(shape.name, await race(passes, 0, 5));
  }
  return [
    withHeadline(
      ratioTable('Read a file into columns', results),
      "Read into columns, x Polars' readAvro",
      ['Polars 0.25.2'],
    ),
  ];
}
