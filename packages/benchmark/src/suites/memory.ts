import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatInteger, type Table } from '../measure.js';

/** Each job runs in its own process, because a process's peak memory never falls. */
function runJob(job: string, path: string, bytes: number): string[] {
  const script = fileURLToPath(new URL('../memory-job.js', import.meta.url));
  const start = performance.now();
  const peak = execFileSync(process.execPath, [script, job, path, `${bytes}`]).toString();
  return [((performance.now() - start) / 1000).toFixed(1), formatInteger(Number(peak) / 1e6)];
}

export function run(folder: string): Table[] {
  const path = join(folder, 'large.avro');
  const rows = [200e6, 2000e6].map((bytes) => {
    const figures = ['write', 'read', 'columns'].flatMap((job) => runJob(job, path, bytes));
    return [formatInteger(statSync(path).size / 1e6), ...figures];
  });
  return [
    {
      title: 'Peak memory on large files',
      header: [
        'File, MB',
        'Write, s',
        'Write, peak MB',
        'Read, s',
        'Read, peak MB',
        'To Arrow, s',
        'To Arrow, peak MB',
      ],
      rows,
    },
  ];
}
