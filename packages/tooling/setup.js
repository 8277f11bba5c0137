// Installs the dependencies, unless the installed ones match the current lock file. This script
// runs before the install, so it can import only Node's own modules.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';

const lock = 'package-lock.json';
const installed = 'node_modules/.package-lock.json';
const stamp = 'node_modules/.avrokit-lock-hash';
const hash = createHash('sha256').update(readFileSync(lock)).digest('hex');

// npm writes node_modules/.package-lock.json just after the lock file. If that file is the newer of
// the two, the install is up to date.
const isCurrent =
  existsSync(installed) &&
  (statSync(installed).mtimeMs + 5000 >= statSync(lock).mtimeMs ||
    (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash));

if (!isCurrent) {
  console.error('Installing the dependencies and building. This takes about a minute.');
  execSync('npm ci --include=dev --loglevel=warn', { stdio: 'inherit' });
}
writeFileSync(stamp, hash);
