/** A map that evicts its least recently used entries when their total weight exceeds a capacity. */
export class LruCache<Key, Value> {
  readonly #entries = new Map<Key, { readonly value: Value; readonly weight: number }>();
  #newest?: Key;
  #weight = 0;

  constructor(private readonly capacity: number) {}

  /** Finds an entry, and marks it as used. */
  get(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    // A Map keeps insertion order, so inserting the entry again marks it as the newest.
    if (entry && key !== this.#newest) this.set(key, entry.value, entry.weight);
    return entry?.value;
  }

  /**
   * Adds or replaces an entry. Even if its weight alone exceeds the capacity, the entry stays until
   * the next one is added.
   */
  set(key: Key, value: Value, weight = 1): void {
    this.#delete(key);
    for (const oldest of this.#weight + weight > this.capacity ? this.#entries.keys() : []) {
      this.#delete(oldest);
      if (this.#weight + weight <= this.capacity) break;
    }
    this.#entries.set(key, { value, weight });
    this.#weight += weight;
    this.#newest = key;
  }

  #delete(key: Key): void {
    this.#weight -= this.#entries.get(key)?.weight ?? 0;
    this.#entries.delete(key);
  }
}
