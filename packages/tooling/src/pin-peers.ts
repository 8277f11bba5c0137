/**
 * Sets the peer dependencies between Avrokit packages to the new version. `lerna version` updates
 * only ordinary dependencies, and runs this script before it commits.
 */
import { execSync } from 'node:child_process';
import { publicPackages, readManifest, ROOT, writeManifest } from './packages.js';

for (const { folder } of publicPackages()) {
  const manifest = readManifest(folder);
  const { peerDependencies = {} } = manifest;
  for (const name of Object.keys(peerDependencies)) {
    if (name.startsWith('@avrokit/')) peerDependencies[name] = manifest.version;
  }
  writeManifest(folder, manifest);
}
execSync('npm install --package-lock-only --ignore-scripts && git add package-lock.json', {
  cwd: ROOT,
  stdio: 'inherit',
});
