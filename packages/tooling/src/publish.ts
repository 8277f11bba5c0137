/**
 * Publishes the tarballs in the given folder. Further arguments are passed to `npm publish`.
 * A prerelease gets the tag `next`, unless those arguments include a `--tag`.
 */
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { publicPackages, readManifest } from './packages.js';
import { tagArguments } from './release-commands.js';

const [tarballs = 'tarballs', ...npmArguments] = process.argv.slice(2);

for (const { name, folder } of publicPackages()) {
  const { version } = readManifest(folder);
  // Skip a version that is already published, so that a run that failed halfway can be repeated.
  const published = spawnSync('npm', ['view', `${name}@${version}`, 'version'], {
    encoding: 'utf8',
  });
  if (published.stdout.trim() === version) continue;
  const path = resolve(tarballs, `${name.slice(1).replace('/', '-')}-${version}.tgz`);
  const tag = tagArguments(version, npmArguments, process.env);
  const { status } = spawnSync(
    'npm',
    ['publish', path, '--loglevel=warn', ...tag, ...npmArguments],
    {
      stdio: 'inherit',
    },
  );
  if (status !== 0) process.exit(1);
}
