/**
 * Writes a tarball for each public package into the given folder, which is `tarballs/` by default.
 * Then it prints the command that installs them.
 */
import { execSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { publicPackages, ROOT } from './packages.js';
import { installCommand } from './release-commands.js';

const destination = resolve(process.argv[2] ?? join(ROOT, 'tarballs'));
const packages = publicPackages();
const licences = packages.map(({ folder }) => join(folder, 'LICENSE'));

mkdirSync(destination, { recursive: true });
// Remove old tarballs, because the install command's wildcard would match them too.
for (const name of readdirSync(destination))
  if (/^avrokit-.*\.tgz$/.test(name)) rmSync(join(destination, name));
try {
  // Each tarball needs the licence. lerna copies it in the same way when it publishes.
  for (const licence of licences) copyFileSync(join(ROOT, 'LICENSE'), licence);
  execSync(
    `npm pack --loglevel=warn ${packages.map(({ name }) => `--workspace=${name}`).join(' ')}`,
    {
      cwd: ROOT,
      env: {
        ...process.env,
        npm_config_pack_destination: destination,
        npm_config_update_notifier: 'false',
      },
      // npm's standard output only lists the tarballs. Its warnings and errors are still shown.
      stdio: ['ignore', 'ignore', 'inherit'],
    },
  );
} finally {
  for (const licence of licences) rmSync(licence, { force: true });
}

console.log(`Packed ${packages.length} packages. To install them, run this in your project:\n`);
console.log(`  ${installCommand(destination)}`);
