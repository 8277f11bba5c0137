import { type Hints, hintsOf, messageOf } from '@avrokit/schema/internal/errors';

/** The message of an error, with advice that names the command's flags. */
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

/** The libraries' advice names their options. This puts the command's flags in their place. */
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
    // Advice comes after the names that a message quotes, and those may hold the same words.
    const start = message.lastIndexOf(libraryWords);
    if (start >= 0)
      message = message.slice(0, start) + commandWords + message.slice(start + libraryWords.length);
  }
  return message;
}
