import { escapeControls } from './escape.js';

/** Progress first appears after `QUIET_MS`, and is then redrawn every `REDRAW_MS`. */
const QUIET_MS = 1000;
const REDRAW_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

let nextDrawAt = QUIET_MS;
let isShown = false;
let isMuted = false;

/** Shows the progress of a job, if standard error is a terminal. */
export function showProgress(label: string, done: number, total: number | undefined): void {
  // The first use of `performance` or `process.stderr` loads more of Node's modules. A short job
  // avoids both.
  const now = 1000 * process.uptime();
  if (now < nextDrawAt || isMuted || !process.stderr.isTTY) return;
  nextDrawAt = now + REDRAW_MS;
  isShown = true;
  const amount = total ? `${Math.floor((100 * done) / total)}%` : `${(done / 1e6).toFixed(0)} MB`;
  process.stderr.write(`${CLEAR_LINE}${escapeControls(label)} ${amount}`);
}

/** Clears the progress line and turns progress off. Call this before printing anything else. */
export function endProgress(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
  isMuted = true;
}
