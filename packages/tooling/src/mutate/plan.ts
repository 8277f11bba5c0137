import { HIT_STEP, type LogEntry } from './probe.js';

/** For each mutant that was reached, an upper bound on the number of times. */
type Hits = Map<string, number>;

interface Test {
  readonly title: string;
  readonly hits: Hits;
  milliseconds: number;
}

/** What a run without mutants showed about a test file. */
export interface TestFile {
  readonly path: string;
  readonly tests: readonly Test[];
  /** The mutants that were reached before the first test. They may affect every test. */
  readonly loadHits: Hits;
  readonly loadMilliseconds: number;
}

/** Some tests of one file, for one run of ava. */
export interface Batch {
  readonly path: string;
  readonly titles: readonly string[];
  readonly milliseconds: number;
  readonly timeout: number;
  readonly hitLimit: number;
}

/** The limits are generous, because a mutant that exceeds them counts as killed. */
const MIN_TIMEOUT_MS = 20_000;
const TIMEOUT_FACTOR = 8;
const MIN_HIT_LIMIT = 100_000;
const HIT_LIMIT_FACTOR = 100;

/** Each batch of a file may take this many times as long as the batch before it. */
const BATCH_GROWTH = 4;

export function summarizeLog(path: string, log: LogEntry[], milliseconds: number): TestFile {
  const tests: Test[] = [];
  const loadHits: Hits = new Map();
  for (const entry of log) {
    if (entry[0] === 'start') tests.push({ title: entry[1], hits: new Map(), milliseconds: 0 });
    else if (entry[0] === 'end') tests.at(-1)!.milliseconds = entry[1];
    else if (entry[0] === 'hit') {
      const [, id, count] = entry;
      const hits = tests.at(-1)?.hits ?? loadHits;
      hits.set(id, Math.max(hits.get(id) ?? 0, count * HIT_STEP));
    }
  }
  return { path, tests, loadHits, loadMilliseconds: milliseconds - totalTime(tests) };
}

export function isCovered(id: string, files: readonly TestFile[]): boolean {
  return files.some((file) => coveringTests(id, file).length > 0);
}

/** Lists the runs that can kill a mutant, with the quickest first. */
export function planBatches(id: string, files: readonly TestFile[]): Batch[] {
  return files
    .flatMap((file) =>
      splitByTime(coveringTests(id, file), file.loadMilliseconds).map((tests) =>
        toBatch(id, file, tests),
      ),
    )
    .sort((a, b) => a.milliseconds - b.milliseconds);
}

function coveringTests(id: string, { tests, loadHits }: TestFile): readonly Test[] {
  return loadHits.has(id) ? tests : tests.filter(({ hits }) => hits.has(id));
}

/**
 * Ava runs tests in the order of their file, so quick tests can only go first in a run of their
 * own. Each run loads the file again, so a batch is allowed to take longer than the loading.
 */
function splitByTime(tests: readonly Test[], loadMilliseconds: number): Test[][] {
  const batches: Test[][] = [];
  let budget = loadMilliseconds / 2;
  for (const test of tests.toSorted((a, b) => a.milliseconds - b.milliseconds)) {
    const batch = batches.at(-1);
    if (batch && totalTime(batch) + test.milliseconds <= budget) batch.push(test);
    else {
      batches.push([test]);
      budget = BATCH_GROWTH * Math.max(budget, test.milliseconds / 2);
    }
  }
  return batches;
}

function toBatch(id: string, file: TestFile, tests: Test[]): Batch {
  const slowest = Math.max(...tests.map((test) => test.milliseconds));
  const hits = file.tests.reduce((sum, test) => sum + (test.hits.get(id) ?? 0), 0);
  return {
    path: file.path,
    titles: tests.map((test) => test.title),
    milliseconds: file.loadMilliseconds + totalTime(tests),
    timeout: MIN_TIMEOUT_MS + TIMEOUT_FACTOR * (file.loadMilliseconds + slowest),
    hitLimit: MIN_HIT_LIMIT + HIT_LIMIT_FACTOR * (hits + (file.loadHits.get(id) ?? 0)),
  };
}

function totalTime(tests: readonly Test[]): number {
  return tests.reduce((sum, test) => sum + test.milliseconds, 0);
}
