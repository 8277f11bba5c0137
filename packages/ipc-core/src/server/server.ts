import { ByteReader } from '@avrokit/binary';
import { AvroError, type LimitOptions, type Limits } from '@avrokit/schema';
import {
  areBytesEqual,
  quote,
  resolveLimits,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal';
import { Bag } from '../bag.js';
import type { ActiveCall, Call, Interceptor, Peer } from '../call.js';
import { encodeHandshakeResponse, readHandshakeRequest } from '../handshake.js';
import { checkMessageSize } from '../message-builder.js';
import { readMetadata } from '../metadata.js';
import type { MessageTypes, MessageTypesOf, Protocol } from '../protocol/protocol.js';
import { ProtocolCache } from '../protocol-cache.js';
import { checkTimeout } from '../timers.js';
import type { Buffers, ServerConnection } from '../transport.js';
import { Dispatcher } from './dispatcher.js';
import { warnOfUnknownHandlers } from './unknown-handlers.js';

type Result<Input> = null extends Input ? Input | void : Input;

type Handler<Types> = Types extends MessageTypes
  ? (
      params: Types['params'],
      context: Call,
    ) => Result<Types['responseInput']> | Promise<Result<Types['responseInput']>>
  : never;

/** A function for each message of a protocol. */
export type Handlers<P extends Protocol> = {
  readonly [Name in keyof MessageTypesOf<P>]: Handler<MessageTypesOf<P>[Name]>;
};

/** Options of `createServer`. */
export interface ServerOptions extends LimitOptions {
  readonly interceptors?: readonly Interceptor[];
  /** Gets each failure that no caller sees: an exception, or a refused one-way message. Default: `console.error`. */
  readonly onError?: (error: unknown, call: Call) => void;
  /** The longest that a call may run. By default, only the client's timeout bounds it. */
  readonly timeoutMs?: number;
}

/** Answers calls. A transport brings them to it. */
export interface Server {
  readonly protocol: Protocol;
  /** The largest message that a transport should accept for it. */
  readonly maxMessageBytes: number;
  /** Resolves once `close` has drained the calls: the time for a transport to hang up. */
  readonly closed: Promise<void>;
  /** For transports: opens the server's end of a connection. */
  accept(options: { readonly stateful: boolean; readonly peer?: Peer }): ServerConnection;
  /** Refuses new calls and waits for those in flight. After `timeoutMs` (5,000) it aborts them. */
  close(options?: { readonly timeoutMs?: number }): Promise<void>;
}

/** Creates a server for a protocol. Its clients may have other versions of it. */
export function createServer<P extends Protocol>(
  protocol: P,
  handlers: NoInfer<Handlers<P>>,
  options: ServerOptions = {},
): Server {
  warnOfUnknownOptions('createServer', options, {
    interceptors: true,
    onError: true,
    timeoutMs: true,
    limits: true,
  });
  const { interceptors = [], timeoutMs = Infinity, onError = logError } = options;
  checkTimeout(timeoutMs);
  const limits = resolveLimits(options.limits);
  const shakeHands = createHandshaker(new ProtocolCache(protocol, limits));
  warnOfUnknownHandlers(protocol, handlers);
  const dispatcher = new Dispatcher(protocol, handlers, {
    interceptors,
    onError,
    timeoutMs,
    limits,
  });
  let draining: Promise<void> | undefined;
  let markClosed: () => void;
  return {
    protocol,
    maxMessageBytes: limits.maxMessageBytes,
    closed: new Promise((resolve) => (markClosed = resolve)),
    accept: ({ stateful, peer = {} }) =>
      new Session({ shakeHands, dispatcher, limits }, stateful, peer),
    close(closeOptions) {
      warnOfUnknownOptions('close', closeOptions, { timeoutMs: true });
      return (draining ??= dispatcher.drain(closeOptions?.timeoutMs ?? 5000).then(markClosed));
    },
  };
}

function logError(error: unknown, call: Call): void {
  console.error('The call %s failed:', quote(call.message), error);
}

/** Reads a client's handshake. It gives our answer and, unless that is NONE, the client's protocol. */
type Handshaker = (reader: ByteReader) => { answer: Uint8Array; theirs: Protocol | undefined };

function createHandshaker(protocols: ProtocolCache): Handshaker {
  const ours = { serverProtocol: protocols.own.text, serverHash: protocols.own.hash };
  const both = encodeHandshakeResponse({ match: 'BOTH' });
  const client = encodeHandshakeResponse({ match: 'CLIENT', ...ours });
  const none = encodeHandshakeResponse({ match: 'NONE', ...ours });
  return (reader) => {
    const { clientHash, clientProtocol, serverHash } = readHandshakeRequest(reader);
    const theirs =
      clientProtocol === null ? protocols.byHash(clientHash) : protocols.byText(clientProtocol);
    const answer = !theirs ? none : areBytesEqual(serverHash, ours.serverHash) ? both : client;
    // The transport may detach what it is given.
    return { theirs, answer: answer.slice() };
  };
}

class Session implements ServerConnection {
  readonly calls = new Bag<ActiveCall>();
  /** The client's protocol, once a stateful connection is established. */
  #established: Protocol | undefined;

  constructor(
    private readonly server: {
      shakeHands: Handshaker;
      dispatcher: Dispatcher;
      limits: Required<Limits>;
    },
    private readonly isStateful: boolean,
    readonly peer: Peer,
  ) {}

  async handle(message: Uint8Array, turn?: Promise<void>): Promise<Buffers | undefined> {
    const { shakeHands, dispatcher, limits } = this.server;
    checkMessageSize(message.length, limits.maxMessageBytes);
    const reader = new ByteReader(message, { limits });
    const handshake = this.#established ? undefined : shakeHands(reader);
    const protocol = this.#established ?? handshake?.theirs;
    if (!protocol) return [handshake!.answer];
    if (this.isStateful) this.#established = protocol;
    // A handshake with no call after it asks for nothing more than a ping does.
    const isBare = handshake && reader.remaining === 0;
    const metadata = isBare ? {} : readMetadata(reader);
    const name = isBare ? '' : reader.readString();
    const theirs = protocol.messages.get(name);
    // The client's version of the message decides, since it is the client that waits or does not.
    const isAwaited = handshake !== undefined || !theirs?.oneWay;
    const reply = await dispatcher.dispatch({
      name,
      metadata,
      reader,
      theirs,
      isAwaited,
      turn,
      origin: this,
    });
    if (handshake) return [handshake.answer, ...reply];
    return isAwaited ? reply : undefined;
  }

  close(): void {
    for (const call of this.calls.items())
      call.abort(new AvroError('ABORTED', 'the client has disconnected'));
  }
}
