import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { open, realpath, rename, stat, writeFile } from 'node:fs/promises';
import { constants } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { UsageError } from '../command.js';
import { blaming } from './input.js';
import { endProgress } from './progress.js';

type Chunks = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

/** Files and folders that must not outlive the process. */
export const temporaryPaths = new Set<string>();

/** Sees that the process cleans up however it ends, and that a closed pipe ends it quietly. */
export function watchProcess(): void {
  process.on('exit', () => {
    for (const path of temporaryPaths) rmSync(path, { recursive: true, force: true });
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') printProblem(`avrokit: standard output: ${error.message}`);
    // A check sets its status before it prints, so that a closed pipe cannot make it pass.
    process.exit(error.code === 'EPIPE' ? process.exitCode : 1);
  });
}

export async function print(chunk: Uint8Array | string): Promise<void> {
  if (process.stdout.isTTY) endProgress();
  if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

/** Prints one line on standard error. Text from a file cannot break it, or command the terminal. */
export function printProblem(text: string): void {
  endProgress();
  process.stderr.write(`${inCommandTerms(text).replace(/\p{Cc}+/gu, ' ')}\n`);
}

/** The libraries' advice names their options. Here, those are flags. */
export function inCommandTerms(message: string): string {
  return message
    .replace(/raise limits\.(\w+)/, 'raise it with --limits $1=N')
    .replace("pass invalidUtf8: 'replace'", 'pass --invalid-utf8 replace')
    .replace('unless plain is set', 'unless you pass --plain')
    .replace(', or pass its schema in references', '');
}

/** Writes a file whole or not at all: under another name first, which is then renamed. */
export async function writeOutput(
  path: string,
  chunks: Chunks,
  inputs: readonly string[] = [],
): Promise<void> {
  if (path === '-' || path === '/dev/stdout') {
    for await (const chunk of chunks) await print(chunk);
    return;
  }
  await blaming(path, async () => {
    const existing = await stat(path).catch(() => undefined);
    // A device or a pipe cannot be replaced.
    if (existing && !existing.isFile()) return writeFile(path, chunks);
    for (const input of existing ? inputs : []) {
      const { dev, ino } = (await stat(input).catch(() => undefined)) ?? {};
      if (dev === existing?.dev && ino === existing?.ino)
        throw new UsageError(`${path} is both input and output`);
    }
    const target = existing ? await realpath(path) : path;
    const temporary = join(
      dirname(target),
      `.${basename(target).slice(0, 60)}.${crypto.randomUUID()}.tmp`,
    );
    temporaryPaths.add(temporary);
    const handle = await open(temporary, 'wx', existing?.mode);
    try {
      // The mode given to open has lost the bits of the umask.
      if (existing) await handle.chmod(existing.mode);
      await writeFile(handle, chunks);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await rename(temporary, target);
  });
}
