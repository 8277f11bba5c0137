import { type Hints, hintsOf, messageOf } from '@avrokit/schema/internal/errors';

/** Returns the message of an error, with advice that names the command's flags. */
export function describeError(error: unknown): string {
  // An error that wraps another repeats its message, so the hints of its causes apply too.
  const chain = new Set([error]);
  let hints: Hints = {};
  for (const link of chain) {
    hints = { ...hintsOf(link), ...hints };
    if (link instanceof Error) chain.add(link.cause);
  }
  return inCommandTerms(messageOf(error), hints);
}

/** Replaces the library options that a message names with the matching flags of the command. */
export function inCommandTerms(message: string, hints: Hints): string {
  const replacements = [
    [hints.raiseLimit, `raise it with --limits ${hints.limit}=N`],
    [hints.invalidUtf8, '--invalid-utf8 replace'],
    [hints.lenient, '--lenient'],
    [hints.references, 'give its folder with --references'],
    [hints.taggedUnions, '--unions tagged'],
    [hints.missingLabel, 'unless you pass --plain'],
    [hints.decimalAsText, '--plain'],
  ] as const;
  for (const [libraryWords, commandWords] of replacements) {
    if (libraryWords === undefined) continue;
    const start = findAdvice(message, libraryWords);
    if (start >= 0)
      message = message.slice(0, start) + commandWords + message.slice(start + libraryWords.length);
  }
  return message;
}

/**
 * Returns the position of a library's advice in a message, or -1. The user's own text may contain
 * the same words. File names and field names come before the advice, and values are in quotes.
 */
function findAdvice(message: string, words: string): number {
  const unquoted = message.replace(/"(?:[^"\\]|\\.)*"/g, (text) => ' '.repeat(text.length));
  const start = unquoted.lastIndexOf(words);
  // A file name may contain an unmatched quotation mark, which makes the advice look quoted.
  return start >= 0 ? start : message.lastIndexOf(words);
}
