/**
 * An install from git has the packages bundled inside the root one, out of the user's reach. These
 * files let `avrokit/schema` stand for `@avrokit/schema`, and so on.
 */
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { publicPackages, readManifest, ROOT } from './packages.js';

const { dependencies } = readManifest<{ dependencies: Record<string, string> }>(ROOT);

for (const { entries } of publicPackages().filter(({ name }) => name in dependencies)) {
  for (const [specifier] of entries) {
    const stem = join(ROOT, 'packages/tooling/dist/entries', specifier.replace('@avrokit/', ''));
    mkdirSync(dirname(stem), { recursive: true });
    for (const ending of ['.js', '.d.ts'])
      writeFileSync(stem + ending, `export * from '${specifier}';\n`);
  }
}
