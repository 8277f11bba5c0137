import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Package, readManifest, ROOT } from './packages.js';

/**
 * An install from git has the packages bundled inside the root one, out of the user's reach. These
 * files let `avrokit/schema` stand for `@avrokit/schema`, and so on.
 */
export function writeEntries(libraries: readonly Package[]): void {
  const { dependencies = {} } = readManifest(ROOT);
  for (const [specifier] of libraries
    .filter(({ name }) => name in dependencies)
    .flatMap(({ entries }) => entries)) {
    const stem = join(ROOT, 'packages/tooling/dist/entries', specifier.replace('@avrokit/', ''));
    mkdirSync(dirname(stem), { recursive: true });
    for (const ending of ['.js', '.d.ts', '.d.cts'])
      writeFileSync(stem + ending, `export * from '${specifier}';\n`);
    writeFileSync(`${stem}.cjs`, `module.exports = require('${specifier}');\n`);
  }
}
