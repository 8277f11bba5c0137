import type { ByteReader } from '@avrokit/binary';
import { AvroError, type Limits } from '@avrokit/schema';
import { CONTROL_OFFER, offersControl } from '../control.js';
import { encodeHandshakeRequest, readHandshakeResponse } from '../handshake.js';
import { prepend } from '../message-builder.js';
import { type Metadata, readMetadata } from '../metadata.js';
import type { Protocol } from '../protocol/protocol.js';
import { ProtocolCache } from '../protocol-cache.js';
import type { Attempt } from './attempt.js';
import type { Link } from './link.js';
import type { Reply } from './read-response.js';

/** What we believe the server to have, and the handshake that says so. */
interface Guess {
  readonly hash: Uint8Array;
  readonly protocol: Protocol;
  readonly handshake: Uint8Array;
}

/** A reply whose handshake has been read. */
export interface Greeted extends Reply {
  readonly hasControl: boolean;
}

/** The client's side of the handshake with one server. */
export class Handshaker {
  readonly #protocols: ProtocolCache;
  readonly #meta: Metadata | null;
  #guess: Guess;

  constructor(protocol: Protocol, isStateful: boolean, limits: Required<Limits>) {
    this.#protocols = new ProtocolCache(protocol, limits);
    this.#meta = isStateful ? CONTROL_OFFER : null;
    this.#guess = this.#guessAt(this.#protocols.own.hash, protocol);
  }

  /** Sends a request behind a handshake. On NONE the server has run no handler, so sending it again is safe. */
  async send(link: Link, attempt: Attempt): Promise<Greeted> {
    let guess = this.#guess;
    for (let isRetry = false; ; isRetry = true) {
      const handshake = isRetry
        ? this.#handshakeFor(guess.hash, this.#protocols.own.text)
        : guess.handshake;
      const reader = link.readerOf(
        await link.transmit(prepend(handshake, attempt.request), true, attempt),
      );
      const { match, serverHash, serverProtocol, meta } = readHandshakeResponse(reader);
      if (match === 'NONE') attempt.exchange = undefined;
      if (serverHash && serverProtocol !== null) {
        guess = this.#guessAt(serverHash, this.#protocols.byText(serverProtocol));
        this.#guess = guess;
      }
      if (match !== 'NONE')
        return { reader, protocol: guess.protocol, hasControl: offersControl(meta) };
      if (isRetry) throw refusal(reader);
    }
  }

  #guessAt(hash: Uint8Array, protocol: Protocol): Guess {
    return { hash, protocol, handshake: this.#handshakeFor(hash, null) };
  }

  #handshakeFor(serverHash: Uint8Array, clientProtocol: string | null): Uint8Array {
    const clientHash = this.#protocols.own.hash;
    return encodeHandshakeRequest({ clientHash, clientProtocol, serverHash, meta: this.#meta });
  }
}

/** Some servers follow NONE with an error that says why. */
function refusal(reader: ByteReader): AvroError {
  let reason = 'the server refused the handshake, even with our protocol';
  try {
    readMetadata(reader);
    if (reader.readBoolean() && reader.readInt() === 0) reason += `: ${reader.readString()}`;
  } catch {
    // Others send nothing, or stray bytes.
  }
  return new AvroError('TRANSPORT_FAILED', reason);
}
