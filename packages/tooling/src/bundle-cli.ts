import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { readManifest, ROOT } from './packages.js';

/**
 * Puts the layers into the command, which then installs alone, starts sooner, and leaves an
 * application's own versions of them be. Other people's libraries stay its dependencies.
 */
export async function bundleCli(): Promise<void> {
  const folder = join(ROOT, 'packages/cli');
  const outdir = join(folder, 'dist/bundle');
  rmSync(outdir, { recursive: true, force: true });
  const { metafile } = await build({
    absWorkingDir: ROOT,
    entryPoints: [join(folder, 'dist/main.js')],
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    external: Object.keys(readManifest(folder).dependencies!),
    metafile: true,
    logLevel: 'warning',
  });
  const foreign = Object.keys(metafile.inputs).find((path) => path.includes('node_modules'));
  if (foreign)
    throw new Error(`the command needs ${foreign}: add its package to the dependencies of cli`);
}
