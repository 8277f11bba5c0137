import type { AvroError } from '@avrokit/schema';
import { qualifyName } from '@avrokit/schema/internal/model';
import { resolveLimits } from '@avrokit/schema/internal/options';
import { FileParser } from './file-parser.js';
import { decodeString } from './literals.js';
import { Scanner, type Token } from './scanner.js';

const TYPE_KEYWORDS = ['record', 'error', 'enum', 'fixed'];

/**
 * Finds the full names of the types that IDL text declares itself, without following its imports.
 *
 * This reads tokens and does not parse, so it also finds the types of a file that has a syntax
 * error. A user who needs one of those types then sees the syntax error, not "unknown type". In
 * such a file it is unclear which namespace applies, so each type is listed under every one.
 */
export function findDeclaredNames(text: string): Set<string> {
  const tokens = [...tokensOf(text)];
  const names = new Set<string>();
  const namespacesSeen = new Set<string>();
  let fileNamespace = '';
  /** Set by `@namespace("…")`. It applies only to the declaration that has this annotation. */
  let annotatedNamespace: string | undefined;
  let isInAnnotation = false;
  /** After the first `{`, `namespace x;` is a field whose type is called `namespace`. */
  let isBeforeFirstBrace = true;
  for (let index = 0; index + 2 < tokens.length; index++) {
    const [first, second, third] = tokens.slice(index, index + 3) as [Token, Token, Token];
    if (second.kind === 'word') {
      const name = second.text.replaceAll('`', '');
      const qualified = qualifyName(name, annotatedNamespace ?? fileNamespace);
      const value = tokens[index + 3];
      if (first.text === '@' && name === 'namespace' && value?.kind === 'string')
        annotatedNamespace = decodeString(value.text, (escape) => escape);
      else if (first.text === 'namespace' && isBeforeFirstBrace) fileNamespace = name;
      else if (first.text === 'protocol' && isBeforeFirstBrace) fileNamespace = qualified.namespace;
      else if (TYPE_KEYWORDS.includes(first.text) && (third.text === '{' || third.text === '('))
        names.add(qualified.fullName);
      namespacesSeen.add(annotatedNamespace ?? fileNamespace);
    }
    if (first.text === '@') isInAnnotation = true;
    else if (isInAnnotation) isInAnnotation = first.text !== ')';
    else {
      annotatedNamespace = undefined;
      if (first.text === '{') isBeforeFirstBrace = false;
    }
  }
  namespacesSeen.delete('');
  if (namespacesSeen.size > 0 && hasSyntaxError(text)) {
    for (const { name } of Array.from(names, (fullName) => qualifyName(fullName, '')))
      for (const namespace of namespacesSeen) names.add(`${namespace}.${name}`);
  }
  return names;
}

function hasSyntaxError(text: string): boolean {
  try {
    new FileParser({ path: '', text }, new WeakMap(), resolveLimits(undefined)).parse();
    return false;
  } catch {
    return true;
  }
}

/** Yields all the tokens of a text, and skips the parts that the scanner rejects. */
function* tokensOf(text: string): Generator<Token> {
  const limits = resolveLimits(undefined);
  while (text) {
    try {
      const scanner = new Scanner({ path: '', text }, limits);
      for (; scanner.token.kind !== 'end'; scanner.next()) yield scanner.token;
      return;
    } catch (error) {
      text = skipInvalidToken(text.slice((error as AvroError).offset ?? text.length));
    }
  }
}

/**
 * Removes the invalid token at the start of a text. The scanner may have searched far ahead for the
 * end of a comment or string. It must not repeat that search, or the time would be quadratic.
 */
function skipInvalidToken(text: string): string {
  // This comment is not closed, so no later comment is closed either.
  if (text.startsWith('/*')) return text.replace(/(?<!\/)\/\*/g, ' ');
  if (!text.startsWith('"')) return text.slice(1);
  const lineEnd = text.search(/(?<!\\)\n/);
  return lineEnd < 0 ? '' : text.slice(lineEnd);
}
