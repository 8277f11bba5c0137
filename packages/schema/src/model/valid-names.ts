import { isValidName } from './names.js';

/** A valid name that is like a text: accents go, and other characters become underscores. */
function toValidName(text: string): string {
  if (isValidName(text)) return text;
  const name = text.normalize('NFKD').replace(/\p{M}/gu, '').replace(/\W+/g, '_');
  return isValidName(name) ? name : `_${name}`;
}

/** Gives out names, each once. */
export class NameSet {
  readonly #taken = new Set<string>();
  /** The last number that each name got, so that many alike take no quadratic time. */
  readonly #numbers = new Map<string, number>();

  claim(wanted: string): string {
    let name = wanted;
    let number = this.#numbers.get(wanted) ?? 1;
    while (this.#taken.has(name)) name = `${wanted}_${++number}`;
    this.#numbers.set(wanted, number);
    this.#taken.add(name);
    return name;
  }

  /** The name of a type, after the field that holds it: `line_item` gives `LineItem`. */
  claimForType(fieldName: string): string {
    const name = toValidName(fieldName).replace(/(?:^|_+)([a-z])/g, (_, letter: string) =>
      letter.toUpperCase(),
    );
    return this.claim(name);
  }
}

/** Distinct, valid names for fields. One that had to change has its key as an alias, and a key that is valid keeps its name. */
export function fieldNamesFor(keys: readonly string[]): { name: string; aliases?: string[] }[] {
  const names = new NameSet();
  const kept = keys.map((key) => (isValidName(key) ? names.claim(key) : undefined));
  return keys.map((key, index) => {
    const name = kept[index] ?? names.claim(toValidName(key));
    return name === key ? { name } : { name, aliases: [key] };
  });
}
