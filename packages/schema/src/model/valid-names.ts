import { isValidName } from './names.js';

/**
 * Turns a text into a similar valid name. Accents are removed, and other invalid characters become
 * underscores.
 */
function toValidName(text: string): string {
  if (isValidName(text)) return text;
  const name = text.normalize('NFKD').replace(/\p{M}/gu, '').replace(/\W+/g, '_');
  return isValidName(name) ? name : `_${name}`;
}

/** Allocates unique names. If a name is taken, a number is appended to it. */
export class NameSet {
  readonly #taken = new Set<string>();
  /**
   * The last number appended to each name. Without it, claiming one name many times would take
   * quadratic time.
   */
  readonly #numbers = new Map<string, number>();

  claim(wanted: string): string {
    let name = wanted;
    let number = this.#numbers.get(wanted) ?? 1;
    while (this.#taken.has(name)) name = `${wanted}_${++number}`;
    this.#numbers.set(wanted, number);
    this.#taken.add(name);
    return name;
  }

  /** Names a type after the field that holds it: `line_item` becomes `LineItem`. */
  claimForType(fieldName: string): string {
    const name = toValidName(fieldName).replace(/(?:^|_+)([a-z])/g, (_, letter: string) =>
      letter.toUpperCase(),
    );
    return this.claim(name);
  }
}

/**
 * Returns a unique, valid field name for each key. A key that is a valid name is used as it is. If
 * a key has to be changed, the field gets the original key as an alias.
 */
export function fieldNamesFor(keys: readonly string[]): { name: string; aliases?: string[] }[] {
  const names = new NameSet();
  const kept = keys.map((key) => (isValidName(key) ? names.claim(key) : undefined));
  return keys.map((key, index) => {
    const name = kept[index] ?? names.claim(toValidName(key));
    return name === key ? { name } : { name, aliases: [key] };
  });
}
