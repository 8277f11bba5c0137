import { quote } from './describe.js';

/** If two names share a smaller fraction of their letter pairs, a suggestion would mislead. */
const MIN_SIMILARITY = 0.22;

/**
 * Returns the end of a message about an unknown name. It suggests the known name that shares the
 * most pairs of letters with it, and is empty if no name is similar.
 */
export function didYouMean(given: string, names: Iterable<string>): string {
  const givenPairs = pairsOf(given);
  let suggestion = '';
  let best = MIN_SIMILARITY;
  for (const name of names) {
    const pairs = pairsOf(name);
    const shared = pairs.filter((pair) => givenPairs.includes(pair)).length;
    const similarity = (2 * shared) / (pairs.length + givenPairs.length);
    if (similarity <= best) continue;
    suggestion = `; did you mean ${quote(name)}?`;
    best = similarity;
  }
  return suggestion;
}

function pairsOf(name: string): string[] {
  const padded = ` ${name.toLowerCase()} `;
  return Array.from({ length: padded.length - 1 }, (_, index) => padded.slice(index, index + 2));
}
