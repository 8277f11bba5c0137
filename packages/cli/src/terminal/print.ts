import { once } from 'node:events';
import { escapeCharacter, escapeControls } from './escape.js';
import { endProgress } from './progress.js';

/**
 * Writes data to standard output. On a terminal, control characters other than newline and tab are
 * escaped as in JSON.
 */
export async function print(chunk: Uint8Array | string): Promise<void> {
  if (process.stdout.isTTY) {
    endProgress();
    const text = typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString();
    chunk = text.replace(/[^\P{Cc}\n\t]/gu, escapeCharacter);
  }
  if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

/**
 * Prints one line of a report. Control characters are always escaped, so that text from a file
 * cannot split the line or control a terminal.
 */
export function printLine(text: string): Promise<void> {
  return print(`${escapeControls(text)}\n`);
}

/** Prints one line on standard error, with its control characters escaped. */
export function printProblem(text: string): void {
  endProgress();
  process.stderr.write(`${escapeControls(text)}\n`);
}

export function printWarning(text: string): void {
  printProblem(`avrokit: warning: ${text}`);
}
