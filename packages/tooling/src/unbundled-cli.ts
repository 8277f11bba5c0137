/**
 * `npm run coverage` preloads this into each test process. It makes the command run from its
 * separate modules in place of its bundles, so that coverage is reported file by file.
 */
import { existsSync, realpathSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import { join } from 'node:path';
import { ROOT } from './packages.js';

const CLI = join(ROOT, 'packages/cli');
const require = createRequire(import.meta.url);

function replaceModule(path: string, exports: unknown): void {
  const id = join(CLI, path);
  require.cache[id] = Object.assign(new Module(id), { exports, loaded: true });
}

// Child processes inherit the environment, but not the arguments of Node.
const preload = `--import=${import.meta.url}`;
const { NODE_OPTIONS = '' } = process.env;
if (!NODE_OPTIONS.includes(preload)) process.env.NODE_OPTIONS = `${NODE_OPTIONS} ${preload}`;

const script = process.argv[1] ?? '';
if (existsSync(script) && realpathSync(script) === join(CLI, 'bin/avrokit.js')) {
  // Only `require` can be redirected this simply, and only the quick commands are loaded with it.
  replaceModule('bin/quick-commands.js', [process.argv[2]]);
  replaceModule('dist/bundle/quick.cjs', require(join(CLI, 'dist/main.js')));
}
