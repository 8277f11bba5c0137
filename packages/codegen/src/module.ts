import { Identifiers } from './identifiers.js';
import type { Model } from './load-model.js';

/** What one module holds. */
export type Content = Pick<Model, 'named' | 'unnamed' | 'protocols'>;

/** What a type or a protocol is called in its module. Each of its exports is that with an ending. */
export class Module {
  readonly identifiers = new Identifiers();
  /** The types whose definitions other modules use, by full name. */
  readonly shared = new Set<string>();
  readonly #names = new Map<unknown, string>();
  readonly #extras = new Map<string, string>();

  constructor(
    /** Its file's name without the ending. Empty if it is the only module. */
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

  /** Takes a named type's full name, a protocol, or a schema with no name. */
  nameOf(key: string | object): string {
    return this.#names.get(key)!;
  }

  /** A further identifier. These are claimed last, so that none of them can rename a user's type. */
  extra(wanted: string): string {
    if (!this.#extras.has(wanted)) this.#extras.set(wanted, this.identifiers.claim(wanted, ['']));
    return this.#extras.get(wanted)!;
  }

  /** A name that two namespaces share is qualified in both. */
  #claimAll<Item extends { name: string; fullName: string }>(
    items: readonly Item[],
    keyOf: (item: Item) => unknown,
    endings: string[],
  ): void {
    const counts = new Map<string, number>();
    for (const { name } of items) counts.set(name, (counts.get(name) ?? 0) + 1);
    for (const item of items) {
      this.#names.set(
        keyOf(item),
        this.identifiers.claim(counts.get(item.name) === 1 ? item.name : item.fullName, endings),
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
    // A lenient namespace may be any text, and many file systems do not tell upper case from lower.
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
