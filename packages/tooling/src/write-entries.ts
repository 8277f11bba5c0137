import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Package, readManifest, ROOT } from './packages.js';

/**
 * An install from git bundles the packages inside the root package, where users cannot import them.
 * This writes files that re-export them, so that `avrokit/schema` loads `@avrokit/schema`.
 */
export function writeEntries(libraries: readonly Package[]): void {
  const { dependencies = {} } = readManifest(ROOT);
  for (const [specifier] of libraries
    .filter(({ name }) => name in dependencies)
    .flatMap(({ entries }) => entries)) {
    const stem = join(ROOT, 'packages/tooling/dist/entries', specifier.replace('@avrokit/', ''));
    mkdirSync(dirname(stem), { recursive: true });
    for (const extension of ['.js', '.d.ts', '.d.cts'])
      writeFileSync(stem + extension, `export * from '${specifier}';\n`);
    writeFileSync(`${stem}.cjs`, `module.exports = require('${specifier}');\n`);
  }
}
