/**
 * Java and schema registries treat a schema with the default `0.0` as different from one with the
 * default `0`. JavaScript has one number for both. An object or array therefore keeps the original
 * text of such numbers, called their spelling, in a hidden property.
 */
const SPELLINGS = Symbol.for('avrokit.spellings');

type Spelled = { [SPELLINGS]?: Map<string, string> };

/** Returns the original text of a member, if it is a number that would print differently. */
export function spellingOf(holder: object, key: string): string | undefined {
  return (holder as Spelled)[SPELLINGS]?.get(key);
}

export function setSpelling(holder: object, key: string, text: string | undefined): void {
  if (text === undefined) return;
  if (!(SPELLINGS in holder)) Object.defineProperty(holder, SPELLINGS, { value: new Map() });
  (holder as Spelled)[SPELLINGS]!.set(key, text);
}

/** Copies the spellings of `sources` to `copy`, and returns `copy`. */
export function withSpellings<Copy extends object>(copy: Copy, ...sources: object[]): Copy {
  for (const source of sources as Spelled[]) {
    source[SPELLINGS]?.forEach((text, key) => setSpelling(copy, key, text));
  }
  return copy;
}
