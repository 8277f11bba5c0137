// Installs the dependencies unless those of the current lock file are there. It can use none itself.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';

const lock = 'package-lock.json';
const installed = 'node_modules/.package-lock.json';
const stamp = 'node_modules/.avrokit-lock-hash';
const hash = createHash('sha256').update(readFileSync(lock)).digest('hex');

// npm writes its own record just after the lock file, so one that is newer is up to date.
const isCurrent =
  existsSync(installed) &&
  (statSync(installed).mtimeMs + 5000 >= statSync(lock).mtimeMs ||
    (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash));

if (!isCurrent) execSync('npm ci --include=dev --loglevel=warn', { stdio: 'inherit' });
writeFileSync(stamp, hash);
