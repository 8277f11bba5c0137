import { Identifiers } from './identifiers.js';
import type { Model } from './load-model.js';

/** The types and protocols of one module. */
export type Content = Pick<Model, 'named' | 'unnamed' | 'protocols'>;

/**
 * A module to generate, with the identifier of each of its types and protocols. The name of each
 * export is such an identifier plus a suffix.
 */
export class Module {
  readonly identifiers = new Identifiers();
  /** The types whose definitions other modules use, by full name. */
  readonly shared = new Set<string>();
  readonly #names = new Map<unknown, string>();
  readonly #helperNames = new Map<string, string>();

  constructor(
    /** The file name without its extension. Empty if this is the only module. */
    readonly stem: string,
    readonly content: Content,
  ) {
    const { named, unnamed, protocols } = content;
    this.#claimAll(named, (type) => type.fullName, ['', 'Input', 'Schema']);
    for (const source of unnamed)
      this.#names.set(
        source,
        this.identifiers.claim(pascalCaseOf(source.path), ['', 'Input', 'Schema']),
      );
    this.#claimAll(protocols, (protocol) => protocol, [
      'Protocol',
      'Messages',
      'Handlers',
      'Client',
    ]);
  }

  /**
   * Returns the identifier for the full name of a type, for a protocol, or for an unnamed schema.
   */
  nameOf(key: string | object): string {
    return this.#names.get(key)!;
  }

  /**
   * Returns the identifier for a helper. Helpers get their identifiers last, so that they never
   * force a user's type to be renamed.
   */
  helperName(wanted: string): string {
    if (!this.#helperNames.has(wanted))
      this.#helperNames.set(wanted, this.identifiers.claim(wanted, ['']));
    return this.#helperNames.get(wanted)!;
  }

  /** Claims an identifier for each item. Items that share a short name use their full names. */
  #claimAll<Item extends { name: string; fullName: string }>(
    items: readonly Item[],
    keyOf: (item: Item) => unknown,
    suffixes: string[],
  ): void {
    const counts = new Map<string, number>();
    for (const { name } of items) counts.set(name, (counts.get(name) ?? 0) + 1);
    for (const item of items) {
      this.#names.set(
        keyOf(item),
        this.identifiers.claim(counts.get(item.name) === 1 ? item.name : item.fullName, suffixes),
      );
    }
  }
}

function pascalCaseOf(path: string): string {
  const stem = path.replace(/^.*[\\/]|\.\w+$/g, '');
  return stem.replace(/(?:^|[-_. ]+)(.)/gu, (_, first: string) => first.toUpperCase());
}

export function splitByNamespace({ named, unnamed, protocols }: Model): Module[] {
  const namespaces = new Set([...named, ...protocols].map(({ namespace }) => namespace));
  if (unnamed.length > 0) namespaces.add('');
  const taken = new Set<string>();
  return [...namespaces].sort().map((namespace) => {
    // In lenient mode a namespace may be any text. Also, many file systems ignore case.
    let stem = namespace.replace(/[^\p{L}\p{N}_.-]|^\.|\.(?=d$)/gu, '_') || 'no-namespace';
    while (taken.has(stem.toLowerCase())) stem += '_';
    taken.add(stem.toLowerCase());
    const isOwn = (item: { namespace: string }): boolean => item.namespace === namespace;
    return new Module(stem, {
      named: named.filter(isOwn),
      unnamed: namespace ? [] : unnamed,
      protocols: protocols.filter(isOwn),
    });
  });
}
