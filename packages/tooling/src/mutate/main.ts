/**
 * Measures the strength of a package's tests. It makes small changes to the source (mutants), one
 * at a time, and reports the changes that no test notices (survivors). Progress goes to stderr.
 */
import { existsSync, readdirSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../packages.js';
import { instrument, type Mutant } from './instrument.js';
import { type Options, parseOptions } from './options.js';
import { isCovered, type TestFile } from './plan.js';
import { describeMutant, describeTotals, describeUncovered, placeOf } from './report.js';
import { dryRun, runMutant } from './run-tests.js';
import { createSandbox, type Sandbox } from './sandbox.js';
import { matchesGlob, sample, testFolders } from './select.js';

async function main(options: Options): Promise<void> {
  const { name, globs, jobs } = options;
  const sources = filesIn(`packages/${name}/src`, /(?<!\.d)\.ts$/).filter((path) =>
    globs.some((glob) => matchesGlob(path, glob)),
  );
  const tests = testFolders(name).flatMap((folder) => filesIn(folder, /\.test\.js$/));
  if (sources.length === 0) throw new Error(`no source file matches in packages/${name}/src`);
  if (tests.length === 0) throw new Error(`packages/${name} has no tests`);

  const sandbox = createSandbox();
  const mutants = await instrument(sandbox.root, name, sources);
  showProgress(`${mutants.length} mutants in ${sources.length} files`);
  const files = await mapInParallel(tests, jobs, async (path) => {
    const file = await dryRun(sandbox, path);
    showProgress(`${path}: ${file.tests.length} tests pass`);
    return file;
  });

  const uncovered = mutants.filter(({ id }) => !isCovered(id, files));
  if (options.uncovered) console.log(describeUncovered(uncovered));
  else await testSample(sandbox, mutants, files, options);
  console.log(`No test reaches ${uncovered.length} of all ${mutants.length} mutants.`);
}

async function testSample(
  sandbox: Sandbox,
  mutants: Mutant[],
  files: TestFile[],
  { name, count, seed, jobs }: Options,
): Promise<void> {
  const chosen = sample(mutants, count, seed);
  showProgress(`testing ${chosen.length} mutants with --seed ${seed}`);
  const verdicts = await mapInParallel(chosen, jobs, async (mutant) => {
    const verdict = await runMutant(sandbox, mutant.id, files);
    if (verdict.status === 'killed') showProgress(`${placeOf(mutant)} killed (${verdict.detail})`);
    else console.log(describeMutant(mutant, verdict));
    return verdict;
  });
  console.log(`${name}, seed ${seed}: ${describeTotals(verdicts)}.`);
}

function filesIn(folder: string, pattern: RegExp): string[] {
  if (!existsSync(join(ROOT, folder))) return [];
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => pattern.test(file))
    .map((file) => `${folder}/${file}`)
    .sort();
}

async function mapInParallel<T, R>(
  items: T[],
  jobs: number,
  task: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const queue = items.entries();
  async function work(): Promise<void> {
    for (const [index, item] of queue) results[index] = await task(item);
  }
  await Promise.all(Array.from({ length: jobs }, work));
  return results;
}

function showProgress(message: string): void {
  console.error(`[${Math.round(process.uptime())} s] ${message}`);
}

// The `exit` listeners stop the tests and remove the sandbox. A signal alone would skip them.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
  process.on(signal, () => process.exit(128 + constants.signals[signal]));

try {
  await main(parseOptions(process.argv.slice(2)));
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
