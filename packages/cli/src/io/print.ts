import { once } from 'node:events';
import { escapeCharacter, escapeControls } from './escape.js';
import { endProgress } from './progress.js';

/** Writes data to standard output. A terminal gets its control characters escaped, as JSON would have them. */
export async function print(chunk: Uint8Array | string): Promise<void> {
  if (process.stdout.isTTY) {
    endProgress();
    const text = typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString();
    chunk = text.replace(/[^\P{Cc}\n\t]/gu, escapeCharacter);
  }
  if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

/** Prints one line of a report, which text from a file can neither break nor use to command a terminal. */
export function printLine(text: string): Promise<void> {
  return print(`${escapeControls(text)}\n`);
}

/** Prints one line on standard error, with its control characters escaped. */
export function printProblem(text: string): void {
  endProgress();
  process.stderr.write(`${escapeControls(inCommandTerms(text))}\n`);
}

/** The libraries' advice names their options. Here, those are flags. */
export function inCommandTerms(message: string): string {
  return message
    .replace(/raise limits\.(\w+)/, 'raise it with --limits $1=N')
    .replace("pass invalidUtf8: 'replace'", 'pass --invalid-utf8 replace')
    .replace('unless plain is set', 'unless you pass --plain')
    .replace('pass plain: true', 'pass --plain')
    .replace('lenient: true would', '--lenient would')
    .replace('pass its schema in references', 'give its folder with --references')
    .replace("unions: 'tagged' would", '--unions tagged would');
}
