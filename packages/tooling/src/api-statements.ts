/** Makes the statements of an API Extractor report independent of comments and file layout. */
import { createRequire } from 'node:module';
import type TypeScript from 'typescript';

// `import` would first scan all of the compiler's source for named exports, which is slow.
export const ts = createRequire(import.meta.url)('typescript') as typeof TypeScript;

const IDENTIFIER = /[\w$]+/g;
const DECLARED_NAME =
  /^(?:export )?(?:abstract )?(?:class|const|enum|function|interface|namespace|type) ([\w$]+)/;

const nameOf = (statement: string): string | undefined => DECLARED_NAME.exec(statement)?.[1];
const isExported = (statement: string): boolean => statement.startsWith('export ');

/** Splits a report into statements, without comments and without `#private` markers. */
export function parseStatements(markdown: string): string[] {
  const code = /^```ts$([^]*)^```$/m.exec(markdown)![1]!.replace(/^ *#private;$/gm, '');
  const file = ts.createSourceFile('report.d.ts', code, ts.ScriptTarget.Latest);
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  return renumberDuplicates(
    file.statements.map((node) => printer.printNode(ts.EmitHint.Unspecified, node, file)),
  );
}

/** Returns the exports and imports, and then the declarations that they use, directly or not. */
export function reachableStatements(statements: readonly string[]): string[] {
  const reached = new Set(statements.filter((each) => isExported(each) || !nameOf(each)));
  const names = statements.map(nameOf);
  // The loop also visits the statements that it adds to the set.
  for (const statement of reached) {
    for (const identifier of new Set(statement.match(IDENTIFIER))) {
      for (const [index, name] of names.entries())
        if (name === identifier) reached.add(statements[index]!);
    }
  }
  return [...reached];
}

/**
 * API Extractor tells unexported types of the same name apart with suffixes (`Item`, `Item_2`).
 * It assigns them in the order of the entry point's `export` lines, which changes when a file is
 * renamed. This reassigns them in order of first use by the alphabetically sorted exports.
 */
function renumberDuplicates(statements: readonly string[]): string[] {
  const unexported = reachableStatements(statements).filter((each) => !isExported(each));
  const names = [...new Set(unexported.flatMap((each) => nameOf(each) ?? []))];
  const stemOf = (name: string): string => name.replace(/_\d+$/, '');
  const renamed = new Map<string, string>();
  for (const name of names) {
    const group = names.filter((other) => stemOf(other) === stemOf(name));
    renamed.set(name, group.toSorted()[group.indexOf(name)]!);
  }
  return statements.map((each) => each.replace(IDENTIFIER, (word) => renamed.get(word) ?? word));
}

/** Puts the imports first, then the exports, then the unexported declarations sorted by name. */
export function sortStatements(statements: readonly string[]): string[] {
  const keyOf = (statement: string): string =>
    isExported(statement) ? '1' : nameOf(statement) ? `2${nameOf(statement)}` : '0';
  return statements.toSorted((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b)));
}
