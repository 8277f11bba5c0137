import { isNamed, labelOf } from '../model/labels.js';
import type { NamedSchema, SchemaNode } from '../model/schema.js';
import { inspect } from '../resolution/inspect.js';
import type { PairTest } from '../resolution/resolve.js';
import { joinPath } from '../support/path.js';
import type { Break, Direction } from './report.js';
import type { Located, Version } from './version.js';

/** The old and the new version of a named type. */
export interface Pair {
  readonly older: Located<NamedSchema>;
  readonly newer: Located<NamedSchema>;
}

/**
 * The result of one check: the breaks that it found, and the nested pairs that it skipped because
 * they are checked separately.
 */
export interface CheckResult {
  readonly breaks: Break[];
  readonly nestedPairs: Set<Pair>;
}

/**
 * Pairs each old type with its new version, and checks each pair once. The check of a pair skips
 * the pairs that are nested in it.
 */
export class TypePairs {
  /** The key is the old type's full name. */
  readonly pairs = new Map<string, Pair>();
  readonly #results = {
    backward: new Map<Pair, CheckResult>(),
    forward: new Map<Pair, CheckResult>(),
  };

  constructor(
    readonly older: Version,
    readonly newer: Version,
    private readonly ignoresLogicalTypes: boolean,
  ) {
    const added = [...newer.types.values()].filter(({ item }) => !older.types.has(item.fullName));
    for (const [fullName, old] of older.types) {
      // As in schema resolution, a type still matches if it was renamed and has its old name as an
      // alias, or if it was moved to another namespace.
      const renamed = (): Located<NamedSchema> | undefined =>
        added.find(({ item }) => item.aliases.includes(fullName));
      const moved = (): Located<NamedSchema>[] =>
        added.filter(({ item }) => item.name === old.item.name);
      const match =
        newer.types.get(fullName) ?? renamed() ?? (moved().length === 1 ? moved()[0] : undefined);
      if (match) this.pairs.set(fullName, { older: old, newer: match });
    }
  }

  checkPair(pair: Pair, direction: Direction): CheckResult {
    const known = this.#results[direction];
    if (!known.has(pair)) {
      const { file, item } = pair.newer;
      known.set(
        pair,
        this.check(pair.older.item, item, direction, { file, name: item.fullName, path: '' }),
      );
    }
    return known.get(pair)!;
  }

  check(
    older: SchemaNode,
    newer: SchemaNode,
    direction: Direction,
    place: Pick<Break, 'file' | 'name' | 'path'>,
  ): CheckResult {
    const isBackward = direction === 'backward';
    const nestedPairs = new Set<Pair>();
    const isCheckedSeparately: PairTest = (writer, reader) => {
      const old = isBackward ? writer : reader;
      const pair = isNamed(old) ? this.pairs.get(old.fullName) : undefined;
      if (!pair || pair.newer.item.fullName !== labelOf(isBackward ? reader : writer)) return false;
      nestedPairs.add(pair);
      return true;
    };
    const rule = this.ignoresLogicalTypes ? 'none' : 'all';
    const { found } = isBackward
      ? inspect(older, newer, rule, isCheckedSeparately)
      : inspect(newer, older, rule, isCheckedSeparately);
    const breaks = found.map(({ path, kind, message }) => ({
      ...place,
      path: joinPath(place.path, path),
      kind,
      message,
      ...this.roles(direction),
    }));
    return { breaks, nestedPairs };
  }

  /** Returns the breaks of a check, and the breaks of all the pairs nested in it at any depth. */
  allBreaks({ breaks, nestedPairs }: CheckResult, direction: Direction): Break[] {
    const all = [...breaks];
    const queue = new Set(nestedPairs);
    for (const pair of queue) {
      const inner = this.checkPair(pair, direction);
      all.push(...inner.breaks);
      for (const next of inner.nestedPairs) queue.add(next);
    }
    return all;
  }

  roles(direction: Direction): Pick<Break, 'reader' | 'writer'> {
    const { older, newer } = this;
    return direction === 'backward'
      ? { reader: newer.name, writer: older.name }
      : { reader: older.name, writer: newer.name };
  }
}
