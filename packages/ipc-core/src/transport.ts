import type { TlsOptions } from '@avrokit/schema/internal/network';

/** A message to send, in pieces. A large byte value is a piece of its own and has not been copied. */
export type Buffers = readonly Uint8Array[];

/** Carries a client's messages to a server and the replies back. It knows nothing of their content. */
export interface Transport {
  /** Whether all messages of a connection reach one `ServerConnection`, in order. */
  readonly stateful: boolean;
  /** Where it leads, as a URL with no secrets. Interceptors get it as `call.target`. */
  readonly target?: string;
  /** Set if a reply says nothing of its call, so that replies must come in the order of the calls. */
  readonly repliesInOrder?: boolean;
  /**
   * A stateful connection opens with a ping, which carries the handshake. With this set, a call that is
   * alone carries it instead, as Java's do. If that call is slow, later ones get another connection.
   */
  readonly opensWithCall?: boolean;
  /** Called for the first call, and again after a connection has closed. */
  connect(options: ConnectOptions): Connection | Promise<Connection>;
}

/** What a client tells its transport. */
export interface ConnectOptions {
  /** The largest reply to accept. */
  readonly maxMessageBytes: number;
  /** Set if the client has other servers to try, so that one attempt to connect is enough. */
  readonly hasAlternatives?: boolean;
  /** Aborts when the client closes. */
  readonly signal: AbortSignal;
}

/** The client's end of a connection. */
export interface Connection {
  /** Once this is true, the client connects anew. */
  readonly isClosed: boolean;
  /**
   * Sends a message at most once, and resolves to its reply; or, if none is expected, to nothing
   * once it is on its way. Must reject if the connection is lost.
   */
  send(message: Buffers, exchange: Exchange): Promise<Uint8Array | undefined>;
  close(): void | Promise<void>;
}

/** One message and its reply. */
export interface Exchange {
  /** False only for a one-way message on a stateful connection. */
  readonly expectsReply: boolean;
  /** For the transport to set. It is called when the caller has stopped waiting. */
  onCancel?: () => void;
  /** For the transport to set, for as long as no byte of the message can have left. A failure then has `didNotRun`. */
  isUnsent?: boolean;
}

/** The server's end of a connection. A stateless transport makes one for each message. */
export interface ServerConnection {
  /**
   * Answers a message; with nothing, if it is one-way and the connection is established. Rejects
   * only if the message is so malformed that it has no answer. A transport that bounds the calls that
   * run at once passes `turn`, for the handler to wait for. The call is in flight meanwhile.
   */
  handle(message: Uint8Array, turn?: Promise<void>): Promise<Buffers | undefined>;
  /** Says that the peer has gone, which aborts the signals of its calls. */
  close(): void;
}

export type { TlsOptions };
