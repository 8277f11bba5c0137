import { cpSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { type Package, readManifest, writeManifest } from './packages.js';

/**
 * Writes `dist/cjs`, for loaders that cannot require an ES module, such as Jest's. Node and bundlers
 * never load it: the conditions `module-sync` and `module` give `require` the copy that `import` gets.
 */
export async function writeCommonJs({ folder }: Package): Promise<void> {
  const dist = join(folder, 'dist');
  const outdir = join(dist, 'cjs');
  rmSync(outdir, { recursive: true, force: true });
  const files = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((file) =>
    statSync(join(dist, file)).isFile(),
  );
  await build({
    entryPoints: files.filter((file) => file.endsWith('.js')).map((file) => join(dist, file)),
    outbase: dist,
    outdir,
    format: 'cjs',
    platform: 'node',
    // Jest has no import() without a flag.
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'undefined' },
    logLevel: 'warning',
  });
  for (const file of files)
    if (file.endsWith('.d.ts')) cpSync(join(dist, file), join(outdir, file));
  // This manifest is the nearest, so it is the one that says what `#backend` stands for.
  const { imports, sideEffects } = readManifest(folder);
  const manifest = JSON.stringify({ type: 'commonjs', imports, sideEffects }).replaceAll(
    './dist/',
    './',
  );
  writeManifest(outdir, JSON.parse(manifest) as object);
}
