import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { tempFolder } from './resources.js';

/** Source for `same<A, B>(true)`, which compiles only if the two types are identical in their structure. */
export const EQUAL = `
type Deep<T, Levels extends 0[] = []> = Levels['length'] extends 5 ? 0
  : 0 extends 1 & T ? 'any' : T extends Date | Uint8Array ? T
  : T extends object ? { [K in keyof T]: Deep<T[K], [0, ...Levels]> } : T;
type Identical<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
export function same<A, B>(proof: Identical<Deep<A>, Deep<B>>): void { void proof; }
`;

/** Creates a temporary folder inside the repository, so that its files can import the packages. */
export function scratchFolder(t) {
  const parent = fileURLToPath(new URL('../.scratch/', import.meta.url));
  mkdirSync(parent, { recursive: true });
  return tempFolder(t, parent);
}

/** Writes TypeScript files, compiles them in place under `strict`, and returns the diagnostics. */
export function compile(folder, files, options = {}) {
  const ts = createRequire(import.meta.url)('typescript');
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const paths = Object.keys(files).map((name) => join(folder, name));
  const program = ts.createProgram(paths, {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: [],
    skipLibCheck: true,
    ...options,
  });
  return [...ts.getPreEmitDiagnostics(program), ...program.emit().diagnostics].map(
    ({ file, start, messageText }) => {
      const line = file?.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
      return `${file?.fileName.slice(folder.length + 1)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')} in: ${line?.trim().slice(0, 200)}`;
    },
  );
}
