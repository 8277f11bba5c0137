import type { Hints } from './hints.js';
import { warnOnce } from './warn.js';

/** A warning reaches its listeners as text alone. This holds no more entries than `warnOnce` gives warnings. */
const hintsByWarning = new Map<string, Hints>();

/** Warns once for each key, and keeps the hints for a front end that prints the warning. */
export function warnWithHints(key: string, describe: () => string, hints: Hints): void {
  warnOnce(key, () => {
    const message = describe();
    hintsByWarning.set(message, hints);
    return message;
  });
}

export function hintsOfWarning(message: string): Hints {
  return hintsByWarning.get(message) ?? {};
}
