/** An item's place in a Bag. */
export interface Slot<Item> {
  readonly item: Item;
  index: number;
}

/**
 * The calls in flight. A Set would do, but one that changes this fast keeps its discarded tables
 * alive, and the calls in them, which made garbage collection a tenth of a call's cost.
 */
export class Bag<Item> {
  private readonly slots: Slot<Item>[] = [];

  get size(): number {
    return this.slots.length;
  }

  add(item: Item): Slot<Item> {
    const slot = { item, index: this.slots.length };
    this.slots.push(slot);
    return slot;
  }

  remove(slot: Slot<Item>): void {
    const last = this.slots.pop()!;
    if (last !== slot) this.slots[(last.index = slot.index)] = last;
  }

  /** A copy, so that items may be removed while it is walked. */
  items(): Item[] {
    return this.slots.map((slot) => slot.item);
  }
}
