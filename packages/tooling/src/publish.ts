/** Publishes the tarballs in the folder that is named. Further arguments go to `npm publish`. */
import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { publicPackages, readManifest } from './packages.js';

const [tarballs = 'tarballs', ...npmArguments] = process.argv.slice(2);

for (const { name, folder } of publicPackages()) {
  const { version } = readManifest(folder);
  // A run that failed halfway can be repeated.
  const known = spawnSync('npm', ['view', `${name}@${version}`, 'version'], { encoding: 'utf8' });
  if (known.stdout.trim() === version) continue;
  const path = resolve(tarballs, `${name.slice(1).replace('/', '-')}-${version}.tgz`);
  const { status } = spawnSync('npm', ['publish', path, '--loglevel=warn', ...npmArguments], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(1);
}
