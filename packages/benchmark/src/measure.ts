/** A table of results, as a suite reports it. */
export interface Table {
  readonly title: string;
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
  /** Each contender's time, by workload. */
  readonly results?: ReadonlyMap<string, Record<string, number>>;
  /** The rows that this table adds to the summary. */
  readonly headlines?: Readonly<Record<string, string>>;
  /** The ratios to avsc 5.7.9 that go into the chart. */
  readonly bars?: Readonly<Record<string, number>>;
}

const WARM_UP_MS = 200;
const TURN_MS = 20;
const ROUNDS = 21;

/** Results are stored here so that the compiler cannot optimise the work away. */
export const sink: { value?: unknown } = {};

/** Returns a pass that calls `work` on each input. */
export function passOver<T>(inputs: readonly T[], work: (input: T) => unknown): () => number {
  return () => {
    for (const input of inputs) sink.value = work(input);
    return inputs.length;
  };
}

/** Does some work, and returns the number of operations that it did. */
export type Pass = () => number | Promise<number>;

/**
 * Returns each contender's nanoseconds per operation. The contenders take turns, and in every round
 * each is compared with the first contender. The ratios therefore hold even if the machine's speed
 * changes during the race.
 */
export async function race<Name extends string>(
  passes: Record<Name, Pass>,
  turnMs = TURN_MS,
  rounds = ROUNDS,
): Promise<Record<Name, number>> {
  const entries = Object.entries<Pass>(passes);
  const samples = entries.map((): number[] => []);
  for (const [, pass] of entries) await time(pass, Math.max(WARM_UP_MS, turnMs));
  for (let round = 0; round < rounds; round++) {
    for (const [index, [, pass]] of entries.entries())
      samples[index]!.push(await time(pass, turnMs));
  }
  const first = samples[0]!;
  const typical = (times: number[]): number =>
    percentile(first, 0.5) *
    percentile(
      times.map((time, round) => time / first[round]!),
      0.5,
    );
  return Object.fromEntries(entries.map(([name], i) => [name, typical(samples[i]!)])) as Record<
    Name,
    number
  >;
}

async function time(pass: Pass, durationMs: number): Promise<number> {
  const start = performance.now();
  let operations = 0;
  do operations += await pass();
  while (performance.now() - start < durationMs);
  return ((performance.now() - start) * 1e6) / operations;
}

export function percentile(samples: readonly number[], share: number): number {
  return samples.toSorted((a, b) => a - b)[Math.floor(samples.length * share)]!;
}

function geometricMean(ratios: readonly number[]): number {
  return Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
}

export const ratio = (value: number): string => `${value.toFixed(2)}x`;
export const formatInteger = (value: number): string => Math.round(value).toLocaleString('en-US');

/** Builds a table of Avrokit's time on each workload, and each rival's time as a multiple of it. */
export function ratioTable(
  title: string,
  results: ReadonlyMap<string, Record<string, number>>,
): Table {
  const all = [...results.values()];
  const rivals = Object.keys(all[0]!).filter((name) => name !== 'avrokit');
  const mean = (rival: string): number =>
    geometricMean(all.map((times) => times[rival]! / times.avrokit!));
  const rows = [...results].map(([name, times]) => [
    name,
    formatInteger(times.avrokit!),
    ...rivals.map((rival) => ratio(times[rival]! / times.avrokit!)),
  ]);
  if (rows.length > 1)
    rows.push(['**geometric mean**', '', ...rivals.map((rival) => `**${ratio(mean(rival))}**`)]);
  const bars = rivals.includes('avsc 5.7.9') ? { [title]: mean('avsc 5.7.9') } : undefined;
  return { title, header: ['Workload', 'Avrokit, ns', ...rivals], rows, bars, results };
}

export async function raceEach<T extends { name: string }>(
  title: string,
  workloads: readonly T[],
  passesOf: (workload: T) => Record<string, Pass>,
): Promise<Table> {
  // All workloads are built and run before any is timed, so that every schema is in use, as in a
  // real service.
  const races = workloads.map((workload) => [workload.name, passesOf(workload)] as const);
  for (const [, passes] of races)
    for (const pass of Object.values(passes)) await time(pass, TURN_MS);
  const results = new Map<string, Record<string, number>>();
  for (const [name, passes] of races) results.set(name, await race(passes));
  return ratioTable(title, results);
}

/**
 * Adds a row to the summary. The row has the mean ratio to the fastest of `rivals`, and the
 * workload with the worst ratio to the fastest of `worstOf`.
 */
export function withHeadline(
  table: Table,
  label: string,
  rivals: readonly string[],
  worstOf = rivals,
): Table {
  const ratiosTo = (names: readonly string[]): [string, number][] =>
    [...table.results!].map(([workload, times]) => [
      workload,
      Math.min(...names.map((name) => times[name]!)) / times.avrokit!,
    ]);
  const [workload, worst] = ratiosTo(worstOf).sort((a, b) => a[1] - b[1])[0]!;
  const mean = geometricMean(ratiosTo(rivals).map(([, value]) => value));
  return {
    ...table,
    headlines: {
      ...table.headlines,
      [label]: `${ratio(mean)}; worst ${ratio(worst)}, ${workload}`,
    },
  };
}
