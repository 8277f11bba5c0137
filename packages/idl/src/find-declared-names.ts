import { resolveLimits } from '@avrokit/schema/internal/options';
import { findDeclarations } from '@avrokit/schema/internal/parse';
import { FileParser } from './file-parser.js';

/** Finds the full names of the types that IDL text declares itself, without following its imports. */
export function findDeclaredNames(text: string): Set<string> {
  try {
    return new Set(parseNames(text));
  } catch {
    return new Set(guessNames(text));
  }
}

/** This checks only the syntax, so the types that the text refers to need not be known. */
function parseNames(text: string): string[] {
  const parser = new FileParser({ path: '', text }, new WeakMap(), resolveLimits(undefined));
  return parser
    .parse()
    .statements.filter((statement) => statement.kind === 'type')
    .flatMap(({ json, namespace }) => findDeclarations(json, namespace, undefined))
    .map(({ fullName }) => fullName);
}

const DECLARATION = /\b(?:record|error|enum|fixed)\s+([\p{L}\d_.`]+)\s*[{(]/gu;
const NAMESPACE = /\bnamespace[\s("`]+([\p{L}\d_.]+)/gu;

/**
 * Lists the types that a file with a syntax error may have meant to declare. A user who needs one of
 * them then sees the syntax error, not "unknown type". It is unclear which namespace applies, so each
 * name is listed alone and under every namespace that the text mentions.
 */
function guessNames(text: string): string[] {
  const namespaces = Array.from(text.matchAll(NAMESPACE), ([, namespace]) => `${namespace}.`);
  const prefixes = [...new Set(['', ...namespaces])];
  const names = Array.from(text.matchAll(DECLARATION), ([, name]) => name!.replaceAll('`', ''));
  return names.flatMap((name) =>
    name.includes('.') ? name : prefixes.map((prefix) => prefix + name),
  );
}
