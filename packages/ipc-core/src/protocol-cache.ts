import type { Limits } from '@avrokit/schema';
import { LruCache } from '@avrokit/schema/internal/caches';
import { bytesFromJson } from '@avrokit/schema/internal/json';
import md5 from 'node-forge/lib/md5.js';
import { parseProtocol } from './protocol/parse-protocol.js';
import type { Protocol } from './protocol/protocol.js';
import { stringifyProtocol } from './protocol/stringify-protocol.js';

/** A protocol with the text and the hash that represent it in a handshake. */
export interface KnownProtocol {
  readonly protocol: Protocol;
  readonly text: string;
  /** The MD5 of the text's UTF-8. */
  readonly hash: Uint8Array;
}

function hashOf(text: string): Uint8Array {
  return bytesFromJson(md5.create().update(text, 'utf8').digest().getBytes())!;
}

function keyOf(hash: Uint8Array): string {
  return Reflect.apply(String.fromCharCode, null, hash) as string;
}

/**
 * The capacity of the cache. Each entry counts as at least 1/128 of it, so the cache holds at most
 * 128 protocols.
 */
const CACHE_CHARACTERS = 16 * 1024 * 1024;

const MIN_ENTRY_CHARACTERS = CACHE_CHARACTERS / 128;

/**
 * Holds our own protocol and those of recent peers. The key is the hash that we compute from the
 * text, never the hash that a peer claims. So no peer can change what another peer's hash means.
 */
export class ProtocolCache {
  readonly own: KnownProtocol;
  readonly #ownKey: string;
  readonly #peers = new LruCache<string, KnownProtocol>(CACHE_CHARACTERS);

  constructor(
    protocol: Protocol,
    private readonly limits: Limits,
  ) {
    const text = stringifyProtocol(protocol);
    this.own = { protocol, text, hash: hashOf(text) };
    this.#ownKey = keyOf(this.own.hash);
  }

  byHash(hash: Uint8Array): Protocol | undefined {
    const key = keyOf(hash);
    return (key === this.#ownKey ? this.own : this.#peers.get(key))?.protocol;
  }

  byText(text: string): Protocol {
    if (text === this.own.text) return this.own.protocol;
    const hash = hashOf(text);
    const known = this.#peers.get(keyOf(hash));
    if (known?.text === text) return known.protocol;
    const protocol = parseProtocol(text, { lenient: true, limits: this.limits });
    if (!known)
      this.#peers.set(
        keyOf(hash),
        { protocol, text, hash },
        Math.max(text.length, MIN_ENTRY_CHARACTERS),
      );
    return protocol;
  }
}
