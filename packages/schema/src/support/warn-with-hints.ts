import type { Hints } from './hints.js';
import { warnOnce } from './warn.js';

/**
 * Listeners receive only the text of a warning, so hints are stored by text. The map's size is
 * bounded, because `warnOnce` limits the number of warnings.
 */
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
