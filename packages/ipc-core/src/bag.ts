/**
 * An item's position in a Bag. This is a class because V8 treats object literals differently: if
 * they live as long as a call, it learns to allocate them in its old generation. There, even dead
 * objects keep alive what they point to, which made each minor collection ten times as slow.
 */
export class Slot<Item> {
  constructor(
    readonly item: Item,
    public index: number,
  ) {}
}

/**
 * An unordered collection for the calls in flight. A Set that changes this fast would keep its
 * discarded hash tables alive, and with them the finished calls.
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

  /** Returns a copy, so that items may be removed during iteration. */
  items(): Item[] {
    return this.#slots.map((slot) => slot.item);
  }
}
