import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { readManifest, ROOT } from './packages.js';

/**
 * Puts the layers into the command, which then installs alone, starts sooner, and leaves an
 * application's own versions of them be. Other people's libraries stay its dependencies.
 */
export async function bundleCli(): Promise<void> {
  const folder = join(ROOT, 'packages/cli');
  const outdir = join(folder, 'dist/bundle');
  rmSync(outdir, { recursive: true, force: true });
  const shared = {
    absWorkingDir: ROOT,
    entryPoints: [join(folder, 'dist/main.js')],
    bundle: true,
    platform: 'node',
    external: Object.keys(readManifest(folder).dependencies!),
    logLevel: 'warning',
  } satisfies BuildOptions;
  const quickCommands = createRequire(import.meta.url)(
    join(folder, 'bin/quick-commands.js'),
  ) as string[];
  const [{ metafile }] = await Promise.all([
    build({ ...shared, outdir, format: 'esm', splitting: true, metafile: true }),
    build({
      ...shared,
      outfile: join(outdir, 'quick.cjs'),
      format: 'cjs',
      minify: true,
      define: { 'import.meta.url': '__filename' },
      plugins: [onlyCommands(quickCommands)],
    }),
  ]);
  const foreign = Object.keys(metafile.inputs).find((path) => path.includes('node_modules'));
  if (foreign)
    throw new Error(`the command needs ${foreign}: add its package to the dependencies of cli`);
}

/** Replaces the table of commands, whose `import()` calls would keep all that each layer exports. */
function onlyCommands(names: readonly string[]): Plugin {
  const imports = names.map((name) => `import { ${name} } from './commands/${name}.js';`);
  const entries = names.map((name) => `['${name}', async () => ${name}]`);
  const contents = `${imports.join('')} export const COMMANDS = new Map([${entries.join()}]);`;
  return {
    name: 'only-commands',
    setup: (bundler) => bundler.onLoad({ filter: /cli.dist.commands\.js$/ }, () => ({ contents })),
  };
}
