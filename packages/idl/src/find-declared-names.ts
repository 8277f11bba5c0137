import type { AvroError } from '@avrokit/schema';
import { qualifyName } from '@avrokit/schema/internal/model';
import { resolveLimits } from '@avrokit/schema/internal/options';
import { Scanner, type Token } from './scanner.js';

const TYPE_KEYWORDS = ['record', 'error', 'enum', 'fixed'];

/**
 * Finds the full names of the types that IDL text declares itself, without following its imports.
 *
 * This reads tokens and does not parse, so it also finds the types of a file that has a syntax error.
 * Whoever then loads that file to get one of them is told about the error, and not that the type is
 * unknown.
 */
export function findDeclaredNames(text: string): Set<string> {
  const tokens = [...tokensOf(text)];
  const names = new Set<string>();
  let fileNamespace = '';
  /** From `@namespace("…")`, for the declaration that follows it. */
  let annotatedNamespace: string | undefined;
  for (let index = 0; index + 2 < tokens.length; index++) {
    const [keyword, name, after] = tokens.slice(index, index + 3) as [Token, Token, Token];
    if (keyword.text === 'namespace' && name.text === '(' && after.kind === 'string')
      annotatedNamespace = after.text.slice(1, -1);
    if (keyword.text === ';') annotatedNamespace = undefined;
    if (name.kind !== 'word') continue;
    const written = name.text.replaceAll('`', '');
    if (keyword.text === 'namespace' && index === 0) fileNamespace = written;
    if (after.text !== '{' && after.text !== '(') continue;
    const { fullName, namespace } = qualifyName(written, annotatedNamespace ?? fileNamespace);
    if (keyword.text === 'protocol') fileNamespace = namespace;
    else if (TYPE_KEYWORDS.includes(keyword.text)) names.add(fullName);
    annotatedNamespace = undefined;
  }
  return names;
}

/** Gives all the tokens of a text. Where the scanner fails, it goes on at the next line. */
function* tokensOf(text: string): Generator<Token> {
  while (text) {
    try {
      const scanner = new Scanner({ path: '', text }, resolveLimits(undefined));
      for (; scanner.token.kind !== 'end'; scanner.next()) yield scanner.token;
      return;
    } catch (error) {
      const lineEnd = text.indexOf('\n', (error as AvroError).offset);
      text = lineEnd < 0 ? '' : text.slice(lineEnd + 1);
    }
  }
}
