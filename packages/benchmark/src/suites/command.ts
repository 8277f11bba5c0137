import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  formatInteger,
  type Pass,
  race,
  ratio,
  ratioTable,
  type Table,
  withHeadline,
} from '../measure.js';
import { writeSample } from '../sampling.js';
import { shapes, small } from '../shapes.js';

const COMMAND = fileURLToPath(new URL('../../../cli/bin/avrokit.js', import.meta.url));
const AVROCAT = '/usr/bin/avrocat';
const FILE_BYTES = 16_000_000;

/**
 * Runs a program with an empty environment. A variable such as `NODE_EXTRA_CA_CERTS` makes an empty
 * Node take three times as long, which would make our ratio look better than it is.
 */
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
  const overEmptyNode = (time: number): string => ratio(time / starts['an empty Node']);
  const start: Table = {
    title: "The command's start",
    header: ['Program', 'ms', 'Over an empty Node'],
    rows: Object.entries(starts).map(([name, time]) => [
      name,
      formatInteger(time / 1e6),
      overEmptyNode(time),
    ]),
    headlines: { "The command's start, over an empty Node": overEmptyNode(starts.tojson) },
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
