/**
 * An item's place in a Bag. Like all that lives as long as a call, it is a class. V8 learns to put
 * such object literals straight into its old generation, where even dead ones keep what they point
 * to alive, and that made each minor collection ten times as slow.
 */
export class Slot<Item> {
  constructor(
    readonly item: Item,
    public index: number,
  ) {}
}

/**
 * The calls in flight. A Set would do, but one that changes this fast keeps its discarded tables
 * alive, and the calls in them.
 */
export class Bag<Item> {
  readonly #slots: Slot<Item>[] = [];

  get size(): number {
    return this.#slots.length;
  }

  add(item: Item): Slot<Item> {
    const slot = new Slot(item, this.#slots.length);
    this.#slots.push(slot);
    return slot;
  }

  remove(slot: Slot<Item>): void {
    const last = this.#slots.pop()!;
    if (last === slot) return;
    last.index = slot.index;
    this.#slots[slot.index] = last;
  }

  /** A copy, so that items may be removed while it is walked. */
  items(): Item[] {
    return this.#slots.map((slot) => slot.item);
  }
}
