/** What the recording scripts share. Each takes the arguments `CHECKOUT NUMBER`. */
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

if (process.argv.length !== 4)
  throw new Error('Give the path of a built checkout of the release, and its number.');

export const checkout = resolve(process.argv[2]);
export const number = process.argv[3];
export const releaseFolder = join(import.meta.dirname, '../released', number);
export const releasedCli = join(checkout, 'packages/cli/bin/avrokit.js');

export function writeJson(path, value) {
  writeFileSync(path, `${JSON.stringify(value, null, 2)}\n`);
}
