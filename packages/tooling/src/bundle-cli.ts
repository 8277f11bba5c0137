import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { readManifest, ROOT } from './packages.js';

/**
 * Bundles the Avrokit libraries into the command. The command then installs without them, starts
 * faster, and does not conflict with the versions that an application has installed. Third-party
 * libraries are not bundled. They remain dependencies of the command.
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
  const thirdPartyFile = Object.keys(metafile.inputs).find((path) => path.includes('node_modules'));
  if (thirdPartyFile)
    throw new Error(
      `the command needs ${thirdPartyFile}: add its package to the dependencies of cli`,
    );
}

/**
 * Replaces the table of commands with static imports of the given commands. The real table uses
 * `import()`, which would stop the bundler from dropping the libraries' unused exports.
 */
function onlyCommands(names: readonly string[]): Plugin {
  const imports = names.map((name) => `import { ${name} } from './commands/${name}.js';`);
  const entries = names.map((name) => `['${name}', async () => ${name}]`);
  const contents = `${imports.join('')} export const COMMANDS = new Map([${entries.join()}]);`;
  return {
    name: 'only-commands',
    setup: (bundler) => bundler.onLoad({ filter: /cli.dist.commands\.js$/ }, () => ({ contents })),
  };
}
