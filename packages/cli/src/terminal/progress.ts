import { escapeControls } from './escape.js';

/** A job shows progress once it has run this long, and then this often. */
const QUIET_MS = 1000;
const REDRAW_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

let nextDrawAt = QUIET_MS;
let isShown = false;
let isMuted = false;

/** Shows how far a job is, on a terminal only. */
export function showProgress(label: string, done: number, total: number | undefined): void {
  // A short job never touches `performance` or `process.stderr`, each of which loads some of Node's modules.
  const now = 1000 * process.uptime();
  if (now < nextDrawAt || isMuted || !process.stderr.isTTY) return;
  nextDrawAt = now + REDRAW_MS;
  isShown = true;
  const amount = total ? `${Math.floor((100 * done) / total)}%` : `${(done / 1e6).toFixed(0)} MB`;
  process.stderr.write(`${CLEAR_LINE}${escapeControls(label)} ${amount}`);
}

/** Clears the line, and keeps it clear: something else is about to be printed on the terminal. */
export function endProgress(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
  isMuted = true;
}
