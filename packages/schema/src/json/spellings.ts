/**
 * To Java and to registries, a default of `0.0` makes another schema than one of `0`. JavaScript has
 * one number for both, so an object or array carries the texts of such members in a hidden property.
 */
const SPELLINGS = Symbol.for('avrokit.spellings');

type Spelled = { [SPELLINGS]?: Map<string, string> };

/** The text that a member was written as, if it is a number that would be printed otherwise. */
export function spellingOf(holder: object, key: string): string | undefined {
  return (holder as Spelled)[SPELLINGS]?.get(key);
}

export function setSpelling(holder: object, key: string, text: string | undefined): void {
  if (text === undefined) return;
  if (!(SPELLINGS in holder)) Object.defineProperty(holder, SPELLINGS, { value: new Map() });
  (holder as Spelled)[SPELLINGS]!.set(key, text);
}

/** Gives `copy` the spellings of the objects that its members came from, and returns it. */
export function withSpellings<Copy extends object>(copy: Copy, ...sources: object[]): Copy {
  for (const source of sources as Spelled[]) {
    source[SPELLINGS]?.forEach((text, key) => setSpelling(copy, key, text));
  }
  return copy;
}
