import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Instrumenter } from '@stryker-mutator/instrumenter';
import { transform } from 'esbuild';

export interface Mutant {
  readonly id: string;
  /** The path from the root of the repository. */
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly original: string;
  readonly replacement: string;
}

type Logger = ConstructorParameters<typeof Instrumenter>[0];
type Position = { line: number; column: number };

const SILENT = { debug() {}, info() {}, warn() {}, isDebugEnabled: () => false };

/** Stryker's own header defines these names. The probe replaces that header. */
const PROBE_NAMES = '{ cover as stryCov_9fa48, isActive as stryMutAct_9fa48 }';

/**
 * Rebuilds some source files of a package in the sandbox with all their mutants, each behind a
 * switch. The CommonJS copies stay as they are, since Node does not load them.
 */
export async function instrument(root: string, name: string, paths: string[]): Promise<Mutant[]> {
  const sources = new Map(paths.map((path) => [path, readFileSync(join(root, path), 'utf8')]));
  const { files, mutants } = await new Instrumenter(SILENT as unknown as Logger).instrument(
    [...sources].map(([path, content]) => ({ name: path, content, mutate: true })),
    { plugins: null, excludedMutations: [], ignorers: [], noHeader: true },
  );
  const probe = join(root, 'packages', name, 'dist/mutation-probe.js');
  copyFileSync(new URL('probe.js', import.meta.url), probe);
  for (const file of files) {
    const output = join(root, file.name.replace('/src/', '/dist/').replace(/\.ts$/, '.js'));
    const header = `import ${PROBE_NAMES} from './${relative(dirname(output), probe)}';\n`;
    writeFileSync(output, header + (await transpile(file.content)));
  }
  if (name === 'cli') await bundleCliIn(root);
  return mutants.map(({ id, fileName, location: { start, end }, replacement }) => ({
    id,
    file: fileName,
    line: start.line + 1,
    column: start.column + 1,
    original: textBetween(sources.get(fileName)!, start, end),
    replacement,
  }));
}

async function transpile(source: string): Promise<string> {
  // These options give imports and class fields the same meaning as tsconfig.base.json does.
  const compilerOptions = { verbatimModuleSyntax: true, useDefineForClassFields: true };
  const tsconfigRaw = { compilerOptions };
  return (await transform(source, { loader: 'ts', target: 'es2022', tsconfigRaw })).code;
}

/** The bundler works on the repository that it is loaded from. */
async function bundleCliIn(root: string): Promise<void> {
  const url = pathToFileURL(join(root, 'packages/tooling/dist/bundle-cli.js'));
  const { bundleCli } = (await import(url.href)) as typeof import('../bundle-cli.js');
  await bundleCli();
}

function textBetween(source: string, start: Position, end: Position): string {
  const lines = source.split('\n').slice(start.line, end.line + 1);
  const last = lines.pop()!.slice(0, end.column);
  return [...lines, last].join('\n').slice(start.column);
}
