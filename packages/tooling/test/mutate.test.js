import test from 'ava';
import { parseOptions } from '../dist/mutate/options.js';
import { isCovered, planBatches, summarizeLog } from '../dist/mutate/plan.js';
import { describeTotals, describeUncovered } from '../dist/mutate/report.js';
import { matchesGlob, sample, titlePattern } from '../dist/mutate/select.js';

test('options are parsed, and invalid ones are refused', (t) => {
  t.deepEqual(parseOptions(['packages/arrow/', '--seed=7', '--files=a.ts', '--files=b.ts']), {
    name: 'arrow',
    count: 30,
    seed: '7',
    globs: ['a.ts', 'b.ts'],
    jobs: 2,
    uncovered: false,
  });
  t.throws(() => parseOptions([]), { message: /^usage: / });
  t.throws(() => parseOptions(['arrow', '--jobs=0']), {
    message: '--jobs must be a positive integer',
  });
});

test('a glob matches whole names at the end of a path', (t) => {
  const path = 'packages/arrow/src/read/run-steps.ts';
  for (const glob of ['**', 'run-steps.ts', 'read/*', 'src/**/run-*.ts', 'read/**/*.ts', path])
    t.true(matchesGlob(path, glob), glob);
  for (const glob of ['steps.ts', 'src/*.ts', 'read', 'run.steps.ts'])
    t.false(matchesGlob(path, glob), glob);
});

test('a seed decides the sample, and a larger sample contains a smaller one', (t) => {
  const items = [...Array(100).keys()];
  const small = sample(items, 5, '1');
  t.is(new Set(small).size, 5);
  t.deepEqual(
    sample(items, 20, '1').filter((item) => small.includes(item)),
    small,
  );
  t.notDeepEqual(sample(items, 5, '2'), small);
  t.deepEqual(sample(items, 200, '1'), items);
});

test('punctuation in a title has no meaning in its pattern', (t) => {
  t.is(titlePattern('!a "b\\*" c'), '*a *b* c');
});

test('only the tests that reach the changed code run, and quick ones run first', (t) => {
  const run = (title, milliseconds, ...ids) => [
    ['start', title],
    ...ids.map((id) => ['hit', id, 1]),
    ['end', milliseconds],
  ];
  const log = [['hit', '0', 1], ...run('slow', 9000, '1'), ...run('a', 5, '1'), ...run('b', 7)];
  const files = [summarizeLog('x.js', log, 9512), summarizeLog('y.js', run('c', 100, '1'), 600)];
  const titles = (id) => planBatches(id, files).map((batch) => batch.titles);
  t.deepEqual(titles('0'), [['a', 'b'], ['slow']]);
  t.deepEqual(titles('1'), [['a'], ['c'], ['slow']]);
  t.deepEqual(titles('2'), []);
  t.deepEqual(
    ['0', '1', '2'].map((id) => isCovered(id, files)),
    [true, true, false],
  );
});

test('a timeout counts as a kill, and code that no test reaches counts as a survivor', (t) => {
  const statuses = ['killed', 'killed', 'timed out', 'survived', 'not covered'];
  t.is(
    describeTotals(statuses.map((status) => ({ status }))),
    '3 of 5 killed (1 by timeout), 2 survived (1 not covered)',
  );
});

test('the list of unreached code leaves out what is inside a listed block', (t) => {
  const places = [
    { file: 'a.ts', line: 3, original: '{\n  f(1 + 2);\n}' },
    { file: 'a.ts', line: 4, original: '1 + 2' },
    { file: 'b.ts', line: 1, original: 'true' },
  ];
  t.is(describeUncovered(places), 'a.ts\n  3-5: { f(1 + 2); }\nb.ts\n  1: true');
});
