import { rmSync } from 'node:fs';
import { constants } from 'node:os';
import { hintsOfWarning } from '@avrokit/schema/internal/errors';
import { inCommandTerms } from './errors/describe-error.js';
import { printProblem, printWarning } from './terminal/print.js';

/** Files and folders to delete when the process exits. */
export const temporaryPaths = new Set<string>();

/**
 * Installs the listeners that delete temporary files on exit or on a signal, print warnings, and
 * end the process quietly when standard output is a closed pipe.
 */
export function watchProcess(): void {
  process.on('exit', () => {
    for (const path of temporaryPaths) rmSync(path, { recursive: true, force: true });
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
  // Node's default listener would name the libraries' options instead of the command's flags, and
  // would not escape control characters.
  process.removeAllListeners('warning');
  process.on('warning', ({ message }) =>
    printWarning(inCommandTerms(message, hintsOfWarning(message))),
  );
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') printProblem(`avrokit: standard output: ${error.message}`);
    // Commands that check something set `process.exitCode` before they print. A closed pipe
    // therefore cannot turn a failed check into a success.
    process.exit(error.code === 'EPIPE' ? process.exitCode : 1);
  });
}
