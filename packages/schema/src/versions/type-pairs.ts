import { isNamed, labelOf } from '../model/labels.js';
import type { NamedSchema, SchemaNode } from '../model/schema.js';
import { inspect } from '../resolution/inspect.js';
import type { PairTest } from '../resolution/resolve.js';
import { joinPath } from '../support/path.js';
import type { Break, Direction } from './report.js';
import type { Located, Version } from './version.js';

/** A named type in two versions. */
export interface Pair {
  readonly older: Located<NamedSchema>;
  readonly newer: Located<NamedSchema>;
}

/** What one check found itself, and the pairs that it left to their own checks. */
export interface Finding {
  readonly breaks: Break[];
  readonly reached: Set<Pair>;
}

/** Pairs the types of two versions, and checks each pair once, without the pairs inside it. */
export class TypePairs {
  /** By the old type's full name. */
  readonly pairs = new Map<string, Pair>();
  readonly #findings = { backward: new Map<Pair, Finding>(), forward: new Map<Pair, Finding>() };

  constructor(
    readonly older: Version,
    readonly newer: Version,
    private readonly ignoresLogicalTypes: boolean,
  ) {
    const added = [...newer.types.values()].filter(({ item }) => !older.types.has(item.fullName));
    for (const [fullName, old] of older.types) {
      // As in resolution, a type may have been renamed with an alias, or moved to another namespace.
      const renamed = (): Located<NamedSchema> | undefined =>
        added.find(({ item }) => item.aliases.includes(fullName));
      const moved = (): Located<NamedSchema>[] =>
        added.filter(({ item }) => item.name === old.item.name);
      const match =
        newer.types.get(fullName) ?? renamed() ?? (moved().length === 1 ? moved()[0] : undefined);
      if (match) this.pairs.set(fullName, { older: old, newer: match });
    }
  }

  findingOf(pair: Pair, direction: Direction): Finding {
    const known = this.#findings[direction];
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
  ): Finding {
    const isBackward = direction === 'backward';
    const reached = new Set<Pair>();
    const isCheckedApart: PairTest = (writer, reader) => {
      const old = isBackward ? writer : reader;
      const pair = isNamed(old) ? this.pairs.get(old.fullName) : undefined;
      if (!pair || pair.newer.item.fullName !== labelOf(isBackward ? reader : writer)) return false;
      reached.add(pair);
      return true;
    };
    const rule = this.ignoresLogicalTypes ? 'none' : 'all';
    const { found } = isBackward
      ? inspect(older, newer, rule, isCheckedApart)
      : inspect(newer, older, rule, isCheckedApart);
    const breaks = found.map(({ path, kind, message }) => ({
      ...place,
      path: joinPath(place.path, path),
      kind,
      message,
      ...this.roles(direction),
    }));
    return { breaks, reached };
  }

  /** The breaks of a finding, with those of every pair that it leads to. */
  allBreaks({ breaks, reached }: Finding, direction: Direction): Break[] {
    const all = [...breaks];
    const queue = new Set(reached);
    for (const pair of queue) {
      const inner = this.findingOf(pair, direction);
      all.push(...inner.breaks);
      for (const next of inner.reached) queue.add(next);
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
