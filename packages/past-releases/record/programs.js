/**
 * `node record/programs.js CHECKOUT NUMBER` writes `released/NUMBER/exports.json`. Then it checks
 * that the programs in that folder compile and run against the checkout's own packages.
 */
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import { compilePrograms, runPrograms } from '../src/programs.js';
import { checkout, number, releaseFolder, writeJson } from './arguments.js';

async function listExports() {
  const tooling = pathToFileURL(join(checkout, 'packages/tooling/dist/packages.js'));
  const entries = (await import(tooling)).publicPackages().flatMap((found) => found.entries);
  const files = entries.map(([, file]) => file.replace(/\.js$/, '.d.ts'));
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, types: [] });
  const checker = program.getTypeChecker();
  const namesIn = (file) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .map(({ name }) => name)
      .sort();
  return Object.fromEntries(
    entries.map(([specifier], index) => [specifier, namesIn(files[index])]),
  );
}

writeJson(join(releaseFolder, 'exports.json'), await listExports());

const folder = mkdtempSync(join(tmpdir(), 'avrokit-'));
try {
  symlinkSync(join(checkout, 'node_modules'), join(folder, 'node_modules'));
  writeJson(join(folder, 'package.json'), { type: 'module' });
  // The compiler looks for Node's types from the working directory.
  process.chdir(folder);
  const { errors, scripts } = compilePrograms(folder, [number]);
  assert.deepEqual(errors, []);
  assert.equal(await runPrograms(folder, scripts), '');
} finally {
  rmSync(folder, { recursive: true });
}
