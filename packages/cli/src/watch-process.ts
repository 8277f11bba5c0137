import { rmSync } from 'node:fs';
import { constants } from 'node:os';
import { hintsOfWarning } from '@avrokit/schema/internal/errors';
import { inCommandTerms } from './errors/describe-error.js';
import { printProblem, printWarning } from './terminal/print.js';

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
  // Node's own listener would name the libraries' options, and print control characters as they are.
  process.removeAllListeners('warning');
  process.on('warning', ({ message }) =>
    printWarning(inCommandTerms(message, hintsOfWarning(message))),
  );
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') printProblem(`avrokit: standard output: ${error.message}`);
    // A check sets its status before it prints, so that a closed pipe cannot make it pass.
    process.exit(error.code === 'EPIPE' ? process.exitCode : 1);
  });
}
