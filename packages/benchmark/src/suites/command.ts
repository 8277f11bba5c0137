import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Pass, race, ratio, ratioTable, type Table, whole, withHeadline } from '../measure.js';
import { writeSample } from '../sampling.js';
import { shapes, small } from '../shapes.js';

const COMMAND = fileURLToPath(new URL('../../../cli/bin/avrokit.js', import.meta.url));
const AVROCAT = '/usr/bin/avrocat';
const FILE_BYTES = 16_000_000;

/** It gets no environment. With `NODE_EXTRA_CA_CERTS`, say, an empty Node takes three times as long, which flatters us. */
function program(path: string, args: string[], count = 1): Pass {
  return () => {
    execFileSync(path, args, { stdio: 'ignore', env: {} });
    return count;
  };
}

export async function run(folder: string): Promise<Table[]> {
  const path = join(folder, 'command.avro');
  await writeSample(small, 100, path);
  const node = (...args: string[]): Pass => program(process.execPath, args);
  const starts = await race(
    {
      'an empty Node': node('-e', ''),
      getschema: node(COMMAND, 'getschema', path),
      tojson: node(COMMAND, 'tojson', path),
    },
    0,
    15,
  );
  const over = (time: number): string => ratio(time / starts['an empty Node']);
  const start: Table = {
    title: "The command's start",
    header: ['Program', 'ms', 'Over an empty Node'],
    rows: Object.entries(starts).map(([name, time]) => [name, whole(time / 1e6), over(time)]),
    headlines: { "The command's start, over an empty Node": over(starts.tojson) },
  };
  if (!existsSync(AVROCAT)) return [start];
  const results = new Map<string, Record<string, number>>();
  for (const shape of shapes) {
    const count = await writeSample(shape, FILE_BYTES, path);
    results.set(
      shape.name,
      await race(
        {
          avrokit: program(process.execPath, [COMMAND, 'tojson', path], count),
          avrocat: program(AVROCAT, [path], count),
        },
        0,
        1,
      ),
    );
  }
  return [
    withHeadline(ratioTable('tojson', results), "tojson, x Apache's avrocat", ['avrocat']),
    start,
  ];
}
