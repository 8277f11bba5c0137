import { quote } from './describe.js';

/** Below this share of common letter pairs, a suggestion would only mislead. */
const MIN_LIKENESS = 0.22;

/** The name that a misspelt one most likely stands for, by the pairs of letters that they share. */
function nearestName(given: string, names: Iterable<string>): string | undefined {
  const givenPairs = pairsOf(given);
  let nearest: string | undefined;
  let best = MIN_LIKENESS;
  for (const name of names) {
    const pairs = pairsOf(name);
    const shared = pairs.filter((pair) => givenPairs.includes(pair)).length;
    const likeness = (2 * shared) / (pairs.length + givenPairs.length);
    if (likeness <= best) continue;
    nearest = name;
    best = likeness;
  }
  return nearest;
}

/** The end of a message about an unknown name, or nothing if no name is near. */
export function didYouMean(given: string, names: Iterable<string>): string {
  const nearest = nearestName(given, names);
  return nearest === undefined ? '' : `; did you mean ${quote(nearest)}?`;
}

function pairsOf(name: string): string[] {
  const padded = ` ${name.toLowerCase()} `;
  return Array.from({ length: padded.length - 1 }, (_, index) => padded.slice(index, index + 2));
}
