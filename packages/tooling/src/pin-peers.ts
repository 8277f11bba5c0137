/** `lerna version` runs this before it commits. It moves dependencies to the new version, but not peers. */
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
