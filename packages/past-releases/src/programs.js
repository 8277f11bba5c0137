import { execFile } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { compile } from '@avrokit/testing';
import { CHILD_ENV, RELEASED } from './releases.js';

/** Returns a module that compiles only if every type and value of a release is still exported. */
function exportEverything(release) {
  const exports = JSON.parse(readFileSync(join(RELEASED, release, 'exports.json'), 'utf8'));
  return Object.entries(exports)
    .map(([specifier, names], index) => {
      const renamed = names.map((name) => `${name} as ${name}${index}`);
      return `export { ${renamed.join(', ')} } from '${specifier}';`;
    })
    .join('\n');
}

/**
 * Copies the programs of some releases into a folder and compiles them together, against the
 * packages that the folder can import. Returns the compiler's `errors` and the `scripts` to run.
 */
export function compilePrograms(folder, releases) {
  const files = {};
  for (const release of releases) {
    const programs = join(RELEASED, release, 'programs');
    cpSync(programs, join(folder, release), { recursive: true });
    files[`${release}/exports.ts`] = exportEverything(release);
    // Generated modules in subfolders are compiled and run through the programs that import them.
    for (const name of readdirSync(programs).filter((each) => each.endsWith('.ts')))
      files[`${release}/${name}`] = readFileSync(join(programs, name), 'utf8');
  }
  const errors = compile(folder, files, { types: ['node'] });
  return { errors, scripts: Object.keys(files).map((name) => name.replace(/ts$/, 'js')) };
}

/**
 * Runs compiled programs one after another, in a single process to save time. It rejects if a
 * program fails, and otherwise returns what they wrote to standard error.
 */
export async function runPrograms(cwd, scripts) {
  const code = scripts.map((script) => `await import('./${script}');`).join('');
  const args = ['--input-type=module', '--eval', code];
  return (await promisify(execFile)(process.execPath, args, { cwd, env: CHILD_ENV })).stderr;
}
