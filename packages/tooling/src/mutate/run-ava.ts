import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { LogEntry } from './probe.js';
import type { Sandbox } from './sandbox.js';

export interface AvaOptions {
  readonly args: readonly string[];
  readonly env?: Record<string, string>;
  /** The run is stopped when no test ends for this many milliseconds. */
  readonly timeout: number;
}

export interface AvaResult {
  /** The title of the first test that failed, or another reason why ava failed. */
  readonly failure: string | undefined;
  readonly timedOut: boolean;
  readonly output: string;
  readonly log: LogEntry[];
}

const MAX_HEAP_MEGABYTES = 2048;
/** The time for ava to print the details of a failure. */
const FAILURE_DETAILS_MS = 50;

const runningGroups = new Set<number>();
process.on('exit', () => runningGroups.forEach(killGroup));
let runCount = 0;

/** Runs tests one at a time, until the first failure. No process that they start is left behind. */
export async function runAva(sandbox: Sandbox, options: AvaOptions): Promise<AvaResult> {
  const logFile = join(sandbox.temp, `run-${runCount++}.log`);
  writeFileSync(logFile, '');
  const args = ['node_modules/.bin/ava', '--tap', '--serial', '--fail-fast', ...options.args];
  const child = spawn(process.execPath, args, {
    cwd: sandbox.root,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    env: {
      ...process.env,
      ...options.env,
      MUTATE_LOG: logFile,
      NODE_OPTIONS: `--max-old-space-size=${MAX_HEAP_MEGABYTES}`,
      TMPDIR: sandbox.temp,
    },
  });
  const group = child.pid!;
  runningGroups.add(group);

  let output = '';
  let failure: string | undefined;
  let timedOut = false;
  let timer = setTimeout(() => {
    timedOut = true;
    killGroup(group);
  }, options.timeout);
  child.stderr.on('data', (chunk) => (output += String(chunk)));
  createInterface(child.stdout).on('line', (line) => {
    output += `${line}\n`;
    if (failure !== undefined) return;
    if (line.startsWith('ok ')) timer.refresh();
    failure = /^not ok \d+ - (.*)/.exec(line)?.[1];
    if (failure === undefined) return;
    // A failed test may leave a server open, and then ava would not exit.
    clearTimeout(timer);
    timer = setTimeout(killGroup, FAILURE_DETAILS_MS, group);
  });
  const [status] = (await once(child, 'close')) as [number | null];
  clearTimeout(timer);
  killGroup(group);
  if (status !== 0 && !timedOut) failure ??= `ava exited with status ${status}`;
  return { failure, timedOut, output, log: takeLog(logFile) };
}

function killGroup(group: number): void {
  if (!runningGroups.delete(group)) return;
  try {
    process.kill(-group, 'SIGKILL');
  } catch {
    // Every process of the group has ended already.
  }
}

function takeLog(file: string): LogEntry[] {
  const lines = readFileSync(file, 'utf8').split('\n').slice(0, -1);
  rmSync(file);
  return lines.map((line) => JSON.parse(line) as LogEntry);
}
