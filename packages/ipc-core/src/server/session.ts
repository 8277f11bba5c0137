import { ByteReader } from '@avrokit/binary';
import type { AvroError, Limits } from '@avrokit/schema';
import { Bag } from '../bag.js';
import type { Peer } from '../call.js';
import { CANCEL_KEY, CONFIRM_KEY, takeCallNumber, unpackNumbers } from '../control.js';
import { checkMessageSize, type Copying, inOwnBuffers } from '../message-builder.js';
import { readMetadata } from '../metadata.js';
import type { Protocol } from '../protocol/protocol.js';
import type { Buffers, ServerConnection } from '../transport.js';
import type { Dispatcher } from './dispatcher.js';
import type { Greeter } from './greeter.js';
import { pong, systemError } from './responses.js';
import type { Server } from './server.js';
import { ServerCall } from './server-call.js';

/** What the connections of one server share. */
export interface ServerParts {
  readonly greet: Greeter;
  readonly dispatcher: Dispatcher;
  readonly limits: Required<Limits>;
}

/**
 * Marks the promise that `handle` returns for a one-way message. A transport that sends its replies
 * in order need not wait for that promise.
 */
const NO_REPLY = Symbol.for('avrokit.noReply');

export function getsNoReply(replying: Promise<unknown>): boolean {
  return NO_REPLY in replying;
}

const DISCONNECTED = 'the client has disconnected';

/** The server's end of one connection. */
export class Session implements ServerConnection {
  /** The calls in flight that a client waits for. */
  readonly #calls = new Bag<ServerCall>();
  readonly #peer: Peer;
  /** The client's protocol, once a stateful connection is established. */
  #established: Protocol | undefined;
  #hasControl = false;
  #isClosed = false;
  /** Resolves once every one-way message so far has started or been dropped. */
  #deliveries: Promise<unknown> | undefined;
  /** The reason for the first one-way message that was dropped, if any was. */
  #dropReason: AvroError | undefined;

  constructor(
    private readonly server: ServerParts,
    private readonly options: Parameters<Server['accept']>[0] & Copying,
  ) {
    this.#peer = options.peer ?? {};
  }

  handle(message: Uint8Array, turn?: Promise<void>): Promise<Buffers | undefined> {
    try {
      const { limits } = this.server;
      checkMessageSize(message.length, limits.maxMessageBytes);
      const reader = new ByteReader(message, { limits });
      const replying = this.#established
        ? this.#answer(message, reader, turn)
        : this.#greet(reader, turn);
      return this.options.copiesMessages
        ? replying
        : replying.then((reply) => reply && inOwnBuffers(reply));
    } catch (error) {
      return Promise.reject(error as AvroError);
    }
  }

  close(): void {
    this.#isClosed = true;
    for (const call of this.#calls.items()) call.refuse('ABORTED', DISCONNECTED);
  }

  async #greet(reader: ByteReader, turn: Promise<void> | undefined): Promise<Buffers> {
    const { stateful } = this.options;
    const { answer, theirs, hasControl } = this.server.greet(reader, stateful);
    if (!theirs) return [answer];
    if (stateful) this.#established = theirs;
    this.#hasControl = hasControl;
    return [
      answer,
      ...(await this.#dispatch(this.#readCall(reader, theirs, reader.remaining === 0), turn)),
    ];
  }

  #answer(
    message: Uint8Array,
    reader: ByteReader,
    turn: Promise<void> | undefined,
  ): Promise<Buffers | undefined> {
    const number = this.#hasControl ? takeCallNumber(message, reader) : undefined;
    const call = this.#readCall(reader, this.#established!, false);
    call.number = number;
    if (this.#peer.address !== undefined) this.server.dispatcher.extendLinger();
    // The client's version of the message decides, because it is the client that waits for a reply.
    if (call.theirs?.oneWay) return this.#deliver(call, turn);
    if (call.message === '' && this.#hasControl) {
      const cancelled = call.metadata[CANCEL_KEY];
      if (cancelled) return this.#cancel(unpackNumbers(cancelled));
      if (call.metadata[CONFIRM_KEY]) return this.#confirm();
    }
    return this.#dispatch(call, turn);
  }

  /** A handshake with no call after it (`isHandshakeOnly`) is treated as a ping. */
  #readCall(reader: ByteReader, theirs: Protocol, isHandshakeOnly: boolean): ServerCall {
    const metadata = isHandshakeOnly ? {} : readMetadata(reader);
    const name = isHandshakeOnly ? '' : reader.readString();
    return new ServerCall(
      this.server.dispatcher.protocol,
      name,
      metadata,
      this.#peer,
      reader,
      theirs.messages.get(name),
    );
  }

  #dispatch(call: ServerCall, turn: Promise<void> | undefined): Promise<Buffers> {
    if (this.#isClosed) call.refuse('ABORTED', DISCONNECTED);
    return this.server.dispatcher.dispatch(call, turn, this.#calls);
  }

  #deliver(call: ServerCall, turn: Promise<void> | undefined): Promise<undefined> {
    const { dispatcher } = this.server;
    call.isAwaited = false;

    const ended = dispatcher.dispatch(call, turn, undefined).then(() => {
      // A message that the server cannot read still counts as delivered. `onError` has reported it.
      if (!call.hasStarted && call.failure?.code !== 'INVALID_DATA')
        this.#dropReason ??= call.failure;
      return undefined;
    });
    if (turn || call.failure) {
      const earlier = this.#deliveries;
      this.#deliveries = (call.failure ? ended : Promise.race([turn, ended])).then(() => earlier);
    }
    return Object.assign(ended, { [NO_REPLY]: true });
  }

  async #cancel(numbers: ReadonlySet<number | undefined>): Promise<Buffers> {
    for (const call of this.#calls.items()) {
      if (numbers.has(call.number)) call.refuse('ABORTED', 'the client has given the call up');
    }
    return this.server.dispatcher.build(pong);
  }

  async #confirm(): Promise<Buffers> {
    await this.#deliveries;
    return this.server.dispatcher.build(
      this.#dropReason ? systemError(this.#dropReason.message) : pong,
    );
  }
}
