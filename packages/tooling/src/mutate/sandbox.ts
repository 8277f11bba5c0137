import {
  appendFileSync,
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../packages.js';

export interface Sandbox {
  /** The copy of the repository. */
  readonly root: string;
  /** The tests' temporary folder. A test that is killed cannot remove its own files. */
  readonly temp: string;
}

const NOT_COPIED = new Set(['.git', '.nx', '.scratch', 'node_modules', 'reference']);

/** Copies the built repository to a temporary folder, which is removed when the process exits. */
export function createSandbox(): Sandbox {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'mutate-')));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  // Some tests run the command as another user.
  chmodSync(folder, 0o755);
  const root = join(folder, 'repository');
  const temp = join(folder, 'temp');
  mkdirSync(temp);
  cpSync(ROOT, root, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !NOT_COPIED.has(relative(ROOT, path)),
  });
  linkDependencies(root);
  return { root, temp };
}

function linkDependencies(root: string): void {
  const real = join(ROOT, 'node_modules');
  const linked = join(root, 'node_modules');
  mkdirSync(linked);
  for (const name of readdirSync(real)) {
    const from = join(real, name);
    const to = join(linked, name);
    // These two folders hold relative links, so their copies point into the sandbox.
    if (name === '@avrokit' || name === '.bin')
      cpSync(from, to, { recursive: true, verbatimSymlinks: true });
    else if (name !== '.cache') symlinkSync(from, to);
  }
}

/** Ava accepts hooks only in the tick that declares the tests, so they cannot be preloaded. */
export function addHooks({ root }: Sandbox, testFile: string): void {
  const hooks = pathToFileURL(join(root, 'packages/tooling/dist/mutate/hooks.js'));
  const code = `import { prepareTests } from ${JSON.stringify(hooks)};\nprepareTests();\n`;
  appendFileSync(join(root, testFile), code);
}
