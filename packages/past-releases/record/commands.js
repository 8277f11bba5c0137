/**
 * `node record/commands.js CHECKOUT NUMBER` runs the lines of `released/NUMBER/commands.txt` with
 * the checkout's command. It writes their results, and every command's flags, to `commands.json`.
 */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listFlags, runLines } from '../src/commands.js';
import { releasedCli, releaseFolder, writeJson } from './arguments.js';

const overview = execFileSync(process.execPath, [releasedCli, '--help'], { encoding: 'utf8' });
const commands = [...overview.matchAll(/^ {2}(\w+)/gm)].map(([, name]) => name);

const teardowns = [];
const context = { teardown: (teardown) => teardowns.push(teardown) };
const groups = [];
for (const line of readFileSync(join(releaseFolder, 'commands.txt'), 'utf8').trim().split('\n')) {
  // Commands that are joined by `;` share a folder and a registry.
  groups.push(
    await runLines(context, releasedCli, join(releaseFolder, 'inputs'), line.split(' ; ')),
  );
}
for (const teardown of teardowns) teardown();

const flags = await listFlags(releasedCli, commands);
writeJson(join(releaseFolder, 'commands.json'), { flags, groups });
