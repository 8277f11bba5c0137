import { planBatches, summarizeLog, type TestFile } from './plan.js';
import { runAva } from './run-ava.js';
import { addHooks, type Sandbox } from './sandbox.js';
import { titlePattern } from './select.js';

export interface Verdict {
  readonly status: 'killed' | 'timed out' | 'survived' | 'not covered';
  readonly detail: string;
}

const DRY_RUN_TIMEOUT_MS = 300_000;

/** Runs a test file with no mutant active, and records which mutants each test reaches. */
export async function dryRun(sandbox: Sandbox, path: string): Promise<TestFile> {
  addHooks(sandbox, path);
  const start = performance.now();
  const { failure, timedOut, output, log } = await runAva(sandbox, {
    args: [path],
    timeout: DRY_RUN_TIMEOUT_MS,
  });
  if (failure !== undefined || timedOut) {
    const details = output.replace(/^ok .*\n/gm, '');
    throw new Error(`${path} fails without any mutant: ${failure ?? 'timed out'}\n${details}`);
  }
  return summarizeLog(path, log, performance.now() - start);
}

export async function runMutant(sandbox: Sandbox, id: string, files: TestFile[]): Promise<Verdict> {
  const batches = planBatches(id, files);
  if (batches.length === 0) return { status: 'not covered', detail: 'no test reaches it' };
  for (const { path, titles, timeout, hitLimit } of batches) {
    const { failure, timedOut, log } = await runAva(sandbox, {
      args: [path, ...titles.map((title) => `--match=${titlePattern(title)}`)],
      env: { MUTATE_ACTIVE: id, MUTATE_HIT_LIMIT: String(hitLimit) },
      timeout,
    });
    if (log.some(([kind]) => kind === 'loop'))
      return { status: 'timed out', detail: `${path}: endless loop` };
    if (timedOut) return { status: 'timed out', detail: path };
    if (failure !== undefined) return { status: 'killed', detail: `${path}: ${failure}` };
  }
  const count = batches.flatMap(({ titles }) => titles).length;
  return { status: 'survived', detail: `covered by ${count} ${count === 1 ? 'test' : 'tests'}` };
}
