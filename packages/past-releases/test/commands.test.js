// The first promise: a command line that worked in a release has the same results today.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { listFlags, runLines } from '../src/commands.js';
import { RELEASED } from '../src/releases.js';

const CLI = join(import.meta.dirname, '../../cli/bin/avrokit.js');

/** Running more processes at once would use more memory, and finish no sooner. */
const queues = Array.from({ length: 4 }, () => Promise.resolve());

function enqueue(task) {
  const running = queues.shift().then(task);
  queues.push(running.catch(() => {}));
  return running;
}

/** The wording of errors and warnings may improve, so only their presence is compared. */
const comparable = ({ stderr, files, ...rest }) => ({
  ...rest,
  hasStderr: stderr !== '',
  fileNames: Object.keys(files).join(),
  ...(Object.keys(files).length > 0 && { files }),
});

for (const release of readdirSync(RELEASED)) {
  const path = join(RELEASED, release, 'commands.json');
  // No command lines were recorded for the first release.
  if (!existsSync(path)) continue;
  const { flags, groups } = JSON.parse(readFileSync(path, 'utf8'));

  test(`every command and flag of release ${release} still exists`, async (t) => {
    const current = await listFlags(CLI, Object.keys(flags));
    for (const [command, released] of Object.entries(flags))
      t.deepEqual(
        released.filter((flag) => !current[command].includes(flag)),
        [],
        command,
      );
  });

  for (const recorded of groups) {
    const lines = recorded.map(({ line }) => line);
    test(`release ${release}: avrokit ${lines[0]}`, async (t) => {
      const results = await enqueue(() =>
        runLines(t, CLI, join(RELEASED, release, 'inputs'), lines),
      );
      // `like` lets a generated module have more exports than it had.
      for (const [index, result] of results.entries())
        t.like(comparable(result), comparable(recorded[index]), result.stderr);
    });
  }
}
