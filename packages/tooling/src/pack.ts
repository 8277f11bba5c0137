/** Writes a tarball for each public package, into `tarballs/` or the folder that is named. */
import { execSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { publicPackages, ROOT } from './packages.js';

const destination = resolve(process.argv[2] ?? join(ROOT, 'tarballs'));
const packages = publicPackages();
const licences = packages.map(({ folder }) => join(folder, 'LICENSE'));

mkdirSync(destination, { recursive: true });
// Those of an earlier version would be installed by the same glob.
for (const name of readdirSync(destination))
  if (/^avrokit-.*\.tgz$/.test(name)) rmSync(join(destination, name));
try {
  // lerna does the same when it publishes.
  for (const licence of licences) copyFileSync(join(ROOT, 'LICENSE'), licence);
  execSync(
    `npm pack --loglevel=warn ${packages.map(({ name }) => `--workspace=${name}`).join(' ')}`,
    {
      cwd: ROOT,
      env: { ...process.env, npm_config_pack_destination: destination },
      stdio: 'inherit',
    },
  );
} finally {
  for (const licence of licences) rmSync(licence, { force: true });
}
