/**
 * The two functions that instrumented code calls. This file is copied into the package under test
 * and may be bundled with it, so it imports nothing. The environment configures it, which is how
 * the settings reach the child processes of a test.
 */
const { MUTATE_LOG: log, MUTATE_ACTIVE: active, MUTATE_HIT_LIMIT: hitLimit } = process.env;
const { appendFileSync } = process.getBuiltinModule('node:fs');

/** The log has a line for the 1st hit of a mutant, the 16th, the 256th and so on. */
export const HIT_STEP = 16;

/** Every copy of this file in a process shares the counts. */
const shared = globalThis as { mutantHits?: number[] };
const hits = (shared.mutantHits ??= []);
let hitsLeft = Number(hitLimit);

export type LogEntry =
  | [kind: 'start', title: string]
  | [kind: 'end', milliseconds: number]
  | [kind: 'hit', id: string, count: number]
  | [kind: 'loop'];

/** Writes at once, since a test may kill the process that it has started. */
export function writeLog(...entry: LogEntry): void {
  try {
    appendFileSync(log!, `${JSON.stringify(entry)}\n`);
  } catch {
    // Some tests limit the size of the files that a process may write.
  }
}

export function resetHits(): void {
  hits.length = 0;
}

export function cover(...ids: string[]): void {
  if (active !== undefined) return;
  for (const id of ids) {
    const count = (hits[+id] ?? 0) + 1;
    hits[+id] = count;
    if (isPowerOfStep(count)) writeLog('hit', id, count);
  }
}

function isPowerOfStep(count: number): boolean {
  return count === 1 || (count % HIT_STEP === 0 && isPowerOfStep(count / HIT_STEP));
}

export function isActive(id: string): boolean {
  if (id !== active) return false;
  if (--hitsLeft < 0) {
    // An endless loop might catch an exception, so the process has to end.
    writeLog('loop');
    process.kill(process.pid, 'SIGKILL');
  }
  return true;
}
