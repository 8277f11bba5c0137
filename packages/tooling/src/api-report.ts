/** Prints every public export's declaration. It fails if one has no doc comment. */
import ts from 'typescript';
import { publicPackages } from './packages.js';

const entries = publicPackages().flatMap((found) =>
  found.entries.map(([specifier, file]) => [specifier, file.replace(/\.js$/, '.d.ts')] as const),
);
const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

function print(declaration: ts.Declaration): string {
  const text = printer.printNode(ts.EmitHint.Unspecified, declaration, declaration.getSourceFile());
  return (ts.isVariableDeclaration(declaration) ? `const ${text};` : text)
    .replace(/^export (declare )?/, '')
    .replace(/^ +#?private\b.*\n/gm, '');
}

for (const [specifier, file] of entries) {
  console.log(`// ${specifier}\n`);
  const exports = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(file)!)!,
  );
  for (const exported of exports.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const symbol =
      exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    console.log(`${symbol.declarations!.map(print).join('\n')}\n`);
    if (symbol.getDocumentationComment(checker).length > 0) continue;
    console.error(`${specifier}: ${exported.name} has no doc comment`);
    process.exitCode = 1;
  }
}
