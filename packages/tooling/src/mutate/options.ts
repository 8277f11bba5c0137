import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';

export interface Options {
  /** The package's folder in `packages`. */
  readonly name: string;
  readonly count: number;
  readonly seed: string;
  readonly globs: readonly string[];
  readonly jobs: number;
  readonly uncovered: boolean;
}

const USAGE = `usage: npm run mutate -- PACKAGE [options]
  --count N     how many mutants to test (default 30)
  --seed SEED   repeat an earlier sample (default random)
  --files GLOB  mutate only these source files, such as 'read/**'; may be repeated
  --jobs N      how many test runs at a time (default 2)
  --uncovered   only list the code that no test reaches`;

export function parseOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      count: { type: 'string', default: '30' },
      seed: { type: 'string', default: String(randomInt(1_000_000)) },
      files: { type: 'string', multiple: true, default: ['**'] },
      jobs: { type: 'string', default: '2' },
      uncovered: { type: 'boolean', default: false },
      help: { type: 'boolean' },
    },
  });
  if (values.help || positionals.length !== 1) throw new Error(USAGE);
  return {
    name: positionals[0]!.replace(/^(packages|@avrokit)\/|\/$/g, ''),
    count: positiveInteger('count', values.count),
    seed: values.seed,
    globs: values.files,
    jobs: positiveInteger('jobs', values.jobs),
    uncovered: values.uncovered,
  };
}

function positiveInteger(option: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${option} must be a positive integer`);
  return Number(text);
}
