// The first promise. What is under released/ was written against a release, and is never edited.
import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { compile, scratchFolder } from '@avrokit/testing';
import test from 'ava';

const RELEASED = join(import.meta.dirname, '../released');

/** A module that compiles only if every name is still exported, be it a type or a value. */
function importEverything(release) {
  const exports = JSON.parse(readFileSync(join(RELEASED, release, 'exports.json'), 'utf8'));
  return Object.entries(exports)
    .map(([specifier, names], index) => {
      const renamed = names.map((name) => `${name} as ${name}${index}`);
      return `export { ${renamed.join(', ')} } from '${specifier}';`;
    })
    .join('\n');
}

for (const release of readdirSync(RELEASED)) {
  test(`programs written against release ${release} compile and run`, async (t) => {
    const cwd = scratchFolder(t);
    const folder = join(RELEASED, release, 'programs');
    const files = { 'exports.ts': importEverything(release) };
    for (const name of readdirSync(folder)) files[name] = readFileSync(join(folder, name), 'utf8');
    t.deepEqual(compile(cwd, files, { types: ['node'] }), []);
    for (const name of Object.keys(files)) {
      const running = promisify(execFile)(process.execPath, [name.replace(/ts$/, 'js')], { cwd });
      t.like(await running, { stderr: '' }, name);
    }
  });
}
