import { once } from 'node:events';
import { endProgress } from './progress.js';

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
