import { ByteReader } from '@avrokit/binary';
import { AvroError, type Limits } from '@avrokit/schema';
import { toAvroError } from '@avrokit/schema/internal';
import { encodeHandshakeRequest, readHandshakeResponse } from '../handshake.js';
import { checkMessageSize } from '../message-builder.js';
import { readMetadata } from '../metadata.js';
import type { Protocol } from '../protocol/protocol.js';
import { ProtocolCache } from '../protocol-cache.js';
import type { Buffers, Connection, Exchange, Transport } from '../transport.js';

/** A reply after its handshake, and the protocol that the server wrote it with. */
export interface Reply {
  readonly reader: ByteReader;
  readonly protocol: Protocol;
}

/** What the channel needs to know of a call. */
export interface Caller {
  readonly failure: AvroError | undefined;
  /** Stops the exchange that is under way. */
  cancel: (() => void) | undefined;
}

/** What we believe the server to have, and the handshake that says so. */
interface Guess {
  readonly hash: Uint8Array;
  readonly protocol: Protocol;
  readonly handshake: Uint8Array;
}

/**
 * It is a class because it lives as long as a call. V8 learns to put such object literals straight
 * into its old generation, which made each minor collection ten times as slow.
 */
class OpenExchange implements Exchange {
  onCancel: (() => void) | undefined;

  constructor(readonly expectsReply: boolean) {}
}

interface Link {
  readonly connection: Connection;
  /** The server's protocol, once a stateful connection is established. */
  protocol?: Protocol;
  /** Settles when the call that carries the handshake has. */
  handshaking?: Promise<unknown>;
}

/** A client's way to its server: it connects when need be, and sees to the handshake. */
export class Channel {
  readonly #protocols: ProtocolCache;
  readonly #closing = new AbortController();
  #guess: Guess;
  #link: Link | undefined;
  #connecting: Promise<unknown> | undefined;

  constructor(
    protocol: Protocol,
    private readonly transport: Transport,
    private readonly limits: Required<Limits>,
  ) {
    this.#protocols = new ProtocolCache(protocol, limits);
    this.#guess = this.#guessAt(this.#protocols.own.hash, protocol);
  }

  /** Sends a request. Only a one-way one on an established connection gives no reply. */
  async send(request: Buffers, isOneWay: boolean, caller: Caller): Promise<Reply | undefined> {
    try {
      while (!this.#link || this.#link.connection.isClosed || this.#link.handshaking) {
        if (caller.failure) throw caller.failure;
        await (this.#link?.handshaking ?? (this.#connecting ??= this.#connect()));
      }
      const { connection, protocol } = this.#link;
      if (!this.transport.stateful) return await this.#shakeHands(connection, request, caller);
      if (!protocol) return await this.#establish(this.#link, request, caller);
      const bytes = await this.#exchange(connection, request, !isOneWay, caller);
      return isOneWay ? undefined : { reader: this.#readerOf(bytes), protocol };
    } catch (error) {
      throw toAvroError(error, 'TRANSPORT_FAILED');
    }
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#link?.connection.close();
  }

  async #connect(): Promise<void> {
    const { signal } = this.#closing;
    try {
      // Deferred, so that `connecting` is set before it is cleared even if this throws at once.
      await Promise.resolve();
      const connection = await this.transport.connect({
        maxMessageBytes: this.limits.maxMessageBytes,
        signal,
      });
      if (signal.aborted) await connection.close();
      if (connection.isClosed)
        throw new AvroError('TRANSPORT_FAILED', 'the connection closed at once');
      this.#link = { connection };
    } finally {
      this.#connecting = undefined;
    }
  }

  async #establish(link: Link, request: Buffers, caller: Caller): Promise<Reply> {
    let release!: () => void;
    link.handshaking = new Promise<void>((resolve) => (release = resolve));
    // Without the reply we cannot know whether the server still expects a handshake.
    const abandon = (): void => {
      if (this.#link === link) this.#link = undefined;
      release();
      Promise.resolve()
        .then(() => link.connection.close())
        .catch(() => {});
    };
    try {
      const reply = await this.#shakeHands(link.connection, request, caller, abandon);
      link.protocol = reply.protocol;
      link.handshaking = undefined;
      release();
      return reply;
    } catch (error) {
      abandon();
      throw error;
    }
  }

  /** On NONE the server has run no handler, so sending the request again is safe. */
  async #shakeHands(
    connection: Connection,
    request: Buffers,
    caller: Caller,
    abandon?: () => void,
  ): Promise<Reply> {
    let guess = this.#guess;
    for (let isRetry = false; ; isRetry = true) {
      const { hash: clientHash, text: clientProtocol } = this.#protocols.own;
      const handshake = isRetry
        ? encodeHandshakeRequest({ clientHash, clientProtocol, serverHash: guess.hash })
        : // The transport may detach what it is given.
          guess.handshake.slice();
      const reader = this.#readerOf(
        await this.#exchange(connection, [handshake, ...request], true, caller, abandon),
      );
      const { match, serverHash, serverProtocol } = readHandshakeResponse(reader);
      if (serverHash && serverProtocol !== null) {
        this.#guess = guess = this.#guessAt(serverHash, this.#protocols.byText(serverProtocol));
      }
      if (match !== 'NONE') return { reader, protocol: guess.protocol };
      if (isRetry) throw refusal(reader);
    }
  }

  #exchange(
    connection: Connection,
    message: Buffers,
    expectsReply: boolean,
    caller: Caller,
    abandon?: () => void,
  ): Promise<Uint8Array | undefined> {
    if (caller.failure) throw caller.failure;
    checkMessageSize(
      message.reduce((size, buffer) => size + buffer.length, 0),
      this.limits.maxMessageBytes,
    );
    const exchange = new OpenExchange(expectsReply);
    caller.cancel = () => {
      exchange.onCancel?.();
      abandon?.();
    };
    return connection.send(message, exchange);
  }

  #readerOf(bytes: Uint8Array | undefined): ByteReader {
    if (!bytes) throw new AvroError('TRANSPORT_FAILED', 'the transport gave no reply');
    checkMessageSize(bytes.length, this.limits.maxMessageBytes);
    return new ByteReader(bytes, { limits: this.limits });
  }

  #guessAt(hash: Uint8Array, protocol: Protocol): Guess {
    const handshake = encodeHandshakeRequest({
      clientHash: this.#protocols.own.hash,
      serverHash: hash,
    });
    return { hash, protocol, handshake };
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
