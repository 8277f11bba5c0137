import { LruCache } from '@avrokit/schema/internal/caches';
import { toAvroError } from '@avrokit/schema/internal/errors';

/** A bounded cache. Concurrent misses for a key share one request, and failures are not cached. */
export class AsyncCache<Key, Value> {
  readonly #values: LruCache<Key, Value>;
  readonly #pending = new Map<Key, Promise<Value>>();

  constructor(capacity: number) {
    this.#values = new LruCache(capacity);
  }

  peek(key: Key): Value | undefined {
    return this.#values.get(key);
  }

  async get(key: Key, load: () => Promise<Value>): Promise<Value> {
    const known = this.peek(key) ?? this.#pending.get(key);
    if (known !== undefined) return known;
    try {
      const loading = load().catch((error: unknown) =>
        Promise.reject(toAvroError(error, 'REGISTRY_FAILED')),
      );
      this.#pending.set(key, loading);
      const value = await loading;
      this.#values.set(key, value);
      return value;
    } finally {
      this.#pending.delete(key);
    }
  }
}
